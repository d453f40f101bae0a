package wire

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/alfpgm/alsvm/data/diag"
)

// PackError returns an error as a string that keeps its code and its settings.
// That is a zero byte and the message in JSON, or just the text if it has no code.
func PackError(err error) string {
	m := diag.Of(err)
	if m.Code == "" {
		return err.Error()
	}
	packed, _ := json.Marshal(m) // strings and integers cannot fail
	return "\x00" + string(packed)
}

// UnpackError undoes [PackError].
func UnpackError(packed string) error {
	m := new(diag.Message)
	if body, ok := strings.CutPrefix(packed, "\x00"); ok && json.Unmarshal([]byte(body), m) == nil {
		return m
	}
	return errors.New(packed)
}
