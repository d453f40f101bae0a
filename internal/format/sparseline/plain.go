package sparseline

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// This file is the quick way through text as programs write it: decimals, with one space between
// them. It takes eight bytes at a time, since a loop over each digit ends on a branch that cannot be predicted.

// parsePlainLine adds the first of the lines to b, unless anything in it is unusual.
func (f Format) parsePlainLine(b *Block, lines []byte) (rest []byte, ok bool) {
	leading, pairs := len(b.Leading), len(b.indices)
	b.Leading, rest = AppendPlainNumbers(b.Leading, lines, leading+f.Leading)
	rest, rising := b.scanPlainPairs(rest)
	length := len(lines) - len(rest)
	if len(rest) > 0 && rest[0] == '\r' {
		rest = rest[1:]
	}
	if len(b.Leading) < leading+f.Leading || len(b.Leading)+len(b.indices) == leading+pairs || !rising || len(rest) == 0 || rest[0] != '\n' {
		b.Leading, b.indices, b.values = b.Leading[:leading], b.indices[:pairs], b.values[:pairs]
		return nil, false
	}
	b.lines++
	b.ends, b.Lines = append(b.ends, len(b.indices)), append(b.Lines, b.lines)
	b.Unended, b.LastSpaced = false, lines[length-1] == ' '
	b.AnySpaced = b.AnySpaced || b.LastSpaced
	return rest[1:], true
}

// AppendPlainNumbers appends the decimals that the text begins with, until the list has the
// given length. It returns the text from the first token that is anything else.
func AppendPlainNumbers(list []float64, text []byte, length int) ([]float64, []byte) {
	at := 0
	for len(list) < length {
		value, next := scanNumber(text, at)
		if next < 0 {
			break
		}
		list, at = append(list, value), next
	}
	return list, text[at:]
}

// scanPlainPairs takes pairs such as "12:0.345". It returns the text from the first token that is
// anything else, and whether the indices rose.
func (b *Block) scanPlainPairs(text []byte) (rest []byte, rising bool) {
	indices, values := b.indices, b.values
	at, last, falls := 0, int32(-1), int32(0)
	if len(text) > 0 && text[0] == ' ' {
		at++
	}
	for {
		word := wordAt(text, at)
		length := digitCount(word)
		if length == 0 || at+length >= len(text) || text[at+length] != ':' {
			break
		}
		value, next := scanNumber(text, at+length+1)
		if next < 0 {
			break
		}
		index := int32(digitsValue(word, length))
		falls |= index - last - 1
		indices, values, at, last = append(indices, index), append(values, value), next, index
	}
	b.indices, b.values = indices, values
	return text[at:], falls >= 0
}

// wordAt returns eight bytes, the first of them lowest, with zeros after the text's end.
func wordAt(text []byte, at int) (word uint64) {
	if at+8 <= len(text) {
		return binary.LittleEndian.Uint64(text[at : at+8])
	}
	for i := len(text) - 1; i >= at; i-- {
		word = word<<8 | uint64(text[i])
	}
	return word
}

const eachByte = 0x0101010101010101

// digitCount returns how many digits a word begins with. A carry spoils only the bytes after those.
func digitCount(word uint64) int {
	word ^= '0' * eachByte
	return bits.TrailingZeros64((word+(0x80-10)*eachByte|word)&(0x80*eachByte)) >> 3
}

// digitsValue returns the number that the first count bytes spell. It joins neighbours into numbers of 2, 4 and 8 digits.
func digitsValue(word uint64, count int) uint64 {
	word = word & (0x0f * eachByte) << uint(64-8*count)
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

var (
	powersOfTen  = powers(10, 9)
	powersOfFive = powers(5, 28) // all that fit
	divisors     = [8]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7}
)

func powers(base uint64, count int) []uint64 {
	list := []uint64{1}
	for len(list) < count {
		list = append(list, base*list[len(list)-1])
	}
	return list
}

// scanNumber reads a decimal that is followed by a space, a line end or nothing. It returns
// where that line end is, or else the next token; or −1 if the number needs text.ParseFloat.
func scanNumber(text []byte, at int) (value float64, next int) {
	if at+16 > len(text) {
		return scanLongNumber(text, at)
	}
	// Most numbers have one digit before the point, and few after it.
	window := (*[16]byte)(text[at:])
	minus := 0
	if window[0] == '-' {
		minus = 1
	}
	first, end := window[minus]-'0', minus+1
	value = float64(first)
	if window[end] == '.' {
		word := binary.LittleEndian.Uint64(window[minus+2:])
		decimals := digitCount(word) & 7 // with more, a digit is found where the space should be
		value = float64(int64(digitsValue(word<<8|uint64(first), decimals+1))) / divisors[decimals]
		end += 1 + decimals
	}
	if first > 9 || window[end] != ' ' {
		return scanLongNumber(text, at)
	}
	return math.Float64frombits(math.Float64bits(value) | uint64(minus)<<63), at + end + 1
}

// scanLongNumber is scanNumber for up to 19 significant digits, and perhaps an exponent.
func scanLongNumber(text []byte, at int) (value float64, next int) {
	minus, start := scanSign(text, at)
	digits, at := scanDigits(0, text, start)
	count, decimals := at-start, 0
	if byte(wordAt(text, at)) == '.' {
		start = at + 1
		digits, at = scanDigits(digits, text, start)
		decimals = at - start
	}
	if count+decimals == 0 || digits == tooManyDigits {
		return 0, -1
	}
	if byte(wordAt(text, at))|0x20 == 'e' {
		negative, start := scanSign(text, at+1)
		exponent, end := scanDigits(0, text, start)
		if end == start || exponent > 999 {
			return 0, -1
		}
		at, decimals = end, decimals+int(exponent)*(2*int(negative)-1)
	}
	switch {
	case decimals < 0 || decimals >= len(powersOfFive):
		return 0, -1
	case at == len(text) || text[at] == '\n' || text[at] == '\r':
	case text[at] == ' ':
		at++
	default:
		return 0, -1
	}
	return math.Float64frombits(math.Float64bits(quotient(digits, decimals)) | minus<<63), at
}

func scanSign(text []byte, at int) (minus uint64, next int) {
	sign := byte(wordAt(text, at))
	if sign == '-' {
		minus = 1
	}
	if sign == '+' {
		at++
	}
	return minus, at + int(minus)
}

const tooManyDigits = math.MaxUint64

// scanDigits appends the digits at text[at] to a number.
func scanDigits(number uint64, text []byte, at int) (_ uint64, end int) {
	for count := 8; count == 8; at += count {
		word := wordAt(text, at)
		count = digitCount(word)
		high, low := bits.Mul64(number, powersOfTen[count])
		sum, carry := bits.Add64(low, digitsValue(word, count), 0)
		number = sum
		if high|carry != 0 {
			return tooManyDigits, at
		}
	}
	return number, at
}

// quotient returns digits/10^decimals, correctly rounded.
func quotient(digits uint64, decimals int) float64 {
	divisor, shift := powersOfFive[decimals], decimals
	var value float64
	if digits == 0 || (digits|divisor)>>53 == 0 { // both are exact (Clinger, 1990)
		value = float64(int64(digits)) / float64(int64(divisor))
	} else {
		// The whole quotient gets 62 or 63 bits. Any remainder sets the last, so that it does not look like a tie.
		up, down := bits.LeadingZeros64(digits), bits.LeadingZeros64(divisor)
		whole, remainder := bits.Div64(digits<<up>>2, digits<<up<<62, divisor<<down)
		value, shift = float64(int64(whole|min(remainder, 1))), shift+62+up-down
	}
	return value * math.Float64frombits(uint64(1023-shift)<<52)
}
