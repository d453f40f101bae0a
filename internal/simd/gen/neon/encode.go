package main

import "fmt"

// This file encodes the instructions that Go's assembler lacks. Each word has its mnemonic beside it,
// and a test holds the two against a disassembler. The opcodes are those for four float32.

// word writes an instruction, given its opcode and the fields Rd, Rn and Rm.
func (t target) word(opcode uint32, d, n, m vector, mnemonic string) {
	t.emit("WORD $0x%08x // %s", opcode|uint32(m<<16|n<<5|d), mnemonic)
}

// sized sets the bit that turns an opcode to float64.
func (t target) sized(opcode uint32) uint32 {
	if t.single() {
		return opcode
	}
	return opcode | 1<<22
}

func (t target) threeSame(name string, opcode uint32, d, n, m vector) {
	t.word(t.sized(opcode), d, n, m, fmt.Sprintf("%s %s, %s, %s", name, t.gnu(d), t.gnu(n), t.gnu(m)))
}

func (t target) add(d, a, b vector)      { t.threeSame("fadd", 0x4e20d400, d, a, b) }
func (t target) sub(d, a, b vector)      { t.threeSame("fsub", 0x4ea0d400, d, a, b) }
func (t target) mul(d, a, b vector)      { t.threeSame("fmul", 0x6e20dc00, d, a, b) }
func (t target) div(d, a, b vector)      { t.threeSame("fdiv", 0x6e20fc00, d, a, b) }
func (t target) addPairs(d, a, b vector) { t.threeSame("faddp", 0x6e20d400, d, a, b) }

// greater sets all bits of the lanes where a > b, which NaN never is.
func (t target) greater(d, a, b vector) { t.threeSame("fcmgt", 0x6ea0e400, d, a, b) }

// min and max pass over a quiet NaN, which is the only kind that arithmetic gives. FMIN and FMAX would return it.
func (t target) min(d, a, b vector)      { t.threeSame("fminnm", 0x4ea0c400, d, a, b) }
func (t target) max(d, a, b vector)      { t.threeSame("fmaxnm", 0x4e20c400, d, a, b) }
func (t target) minPairs(d, a, b vector) { t.threeSame("fminnmp", 0x6ea0c400, d, a, b) }
func (t target) maxPairs(d, a, b vector) { t.threeSame("fmaxnmp", 0x6e20c400, d, a, b) }

// maxOrNaN is FMAX.
func (t target) maxOrNaN(d, a, b vector) { t.threeSame("fmax", 0x4e20f400, d, a, b) }

func (t target) sqrt(d, a vector) {
	t.word(t.sized(0x6ea1f800), d, a, 0, fmt.Sprintf("fsqrt %s, %s", t.gnu(d), t.gnu(a)))
}

// An element is one lane of a register.
type element struct {
	vector vector
	lane   int
}

// element returns the i'th element of the registers from first on.
func (t target) element(first vector, i int) element {
	return element{first + vector(i/t.lanes()), i % t.lanes()}
}

func (t target) byElement(name string, opcode uint32, d, n vector, e element) {
	word := uint32(e.lane * t.elementBytes / 4) // the fields H and L count in 32 bits
	opcode |= word/2<<11 | word%2<<21
	t.word(t.sized(opcode), d, n, e.vector, fmt.Sprintf("%s %s, %s, v%d.%s[%d]", name, t.gnu(d), t.gnu(n), e.vector, t.pick("s", "d"), e.lane))
}

func (t target) addMultiple(sum, a vector, e element) { t.byElement("fmla", 0x4f801000, sum, a, e) }
func (t target) subMultiple(sum, a vector, e element) { t.byElement("fmls", 0x4f805000, sum, a, e) }
func (t target) multiple(d, a vector, e element)      { t.byElement("fmul", 0x4f809000, d, a, e) }

// toFloat64 widens four float32. The source may be high, but not low.
func (t target) toFloat64(low, high, source vector) {
	t.word(0x0e617800, low, source, 0, fmt.Sprintf("fcvtl v%d.2d, v%d.2s", low, source))
	t.word(0x4e617800, high, source, 0, fmt.Sprintf("fcvtl2 v%d.2d, v%d.4s", high, source))
}

// toFloat32 rounds four float64. The destination may be low, but not high.
func (t target) toFloat32(d, low, high vector) {
	t.word(0x0e616800, d, low, 0, fmt.Sprintf("fcvtn v%d.2s, v%d.2d", d, low))
	t.word(0x4e616800, d, high, 0, fmt.Sprintf("fcvtn2 v%d.4s, v%d.2d", d, high))
}
