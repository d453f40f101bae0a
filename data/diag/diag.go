// Package diag holds alsvm's warnings, and the errors that a setting can mend, as values.
//
// A [Message] has a code for programs to test, and keeps the settings that it advises apart from
// its text. It names them as Go does. A front end calls [Message.Spell] to name its own flags or parameters.
package diag

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Setting is a field of a settings struct, as a message advises it.
type Setting struct {
	Name   string // such as "Settings.Cost"
	Value  string // in Go, if one is advised
	Column int    // from 1, if the field is a list of columns
}

// String returns the setting in Go's words.
func (s Setting) String() string {
	switch {
	case s.Column > 0:
		return fmt.Sprintf(`"%d" in %s`, s.Column, s.Name)
	case s.Value != "":
		return s.Name + " = " + s.Value
	}
	return s.Name
}

// A Message is a warning or an error.
type Message struct {
	// Code names the kind of message, such as "missing-value". Unlike the text, it stays the same between releases.
	Code  string
	Parts []Part

	cause error
}

// A Part is some text, and the setting that follows it, if any.
type Part struct {
	Text    string
	Setting Setting `json:",omitzero"`
}

// New formats a message as [fmt.Errorf] does, with one argument for each verb.
// It keeps the settings that are among the arguments, or in an error among them.
func New(code, format string, args ...any) *Message {
	m := &Message{Code: code, cause: fmt.Errorf(format, args...)}
	for _, arg := range args {
		start := strings.Index(strings.ReplaceAll(format, "%%", "  "), "%")
		if start < 0 {
			break
		}
		end := start + strings.IndexAny(format[start:], "bcdefgqstvwx") + 1
		m.Parts = append(m.Parts, Part{Text: strings.ReplaceAll(format[:start], "%%", "%")})
		switch arg := arg.(type) {
		case Setting:
			m.Parts = append(m.Parts, Part{Setting: arg})
		case error:
			m.Parts = append(m.Parts, Of(arg).Parts...)
		default:
			m.Parts = append(m.Parts, Part{Text: fmt.Sprintf(format[start:end], arg)})
		}
		format = format[end:]
	}
	m.Parts = append(m.Parts, Part{Text: strings.ReplaceAll(format, "%%", "%")})
	return m
}

// Of returns any error as a message with the same text. It has the settings of the messages
// that the error wraps, and the code of the first, or else none.
func Of(err error) *Message {
	var wrapped []error
	switch err := err.(type) { //nolint:errorlint // it walks the chain itself
	case *Message:
		return err
	case interface{ Unwrap() error }:
		wrapped = []error{err.Unwrap()}
	case interface{ Unwrap() []error }:
		wrapped = err.Unwrap()
	}
	m, text := &Message{cause: err}, fmt.Sprint(err)
	for _, cause := range slices.Backward(wrapped) {
		inner := Of(cause)
		if at := strings.LastIndex(text, inner.Error()); at >= 0 { // a wrapper puts the user's file or cell first
			m.Parts = slices.Concat(inner.Parts, []Part{{Text: text[at+len(inner.Error()):]}}, m.Parts)
			text = text[:at]
		}
		m.Code = cmp.Or(inner.Code, m.Code)
	}
	m.Parts = slices.Insert(m.Parts, 0, Part{Text: text})
	return m
}

// Settings returns those that the message advises, in its order.
func (m *Message) Settings() (settings []Setting) {
	for _, part := range m.Parts {
		if part.Setting.Name != "" {
			settings = append(settings, part.Setting)
		}
	}
	return settings
}

// Spell returns the text, with each setting as name gives it.
func (m *Message) Spell(name func(Setting) string) string {
	var text strings.Builder
	for _, part := range m.Parts {
		text.WriteString(part.Text)
		if part.Setting.Name != "" {
			text.WriteString(name(part.Setting))
		}
	}
	return text.String()
}

// Error returns the text, with Go's settings.
func (m *Message) Error() string { return m.Spell(Setting.String) }

// Unwrap leads to the errors that the message wraps.
func (m *Message) Unwrap() error { return m.cause }
