// Package argument checks what callers give to exported functions.
package argument

import (
	"errors"
	"reflect"
)

// NotNil returns an error that names the argument if it is nil, or an interface that holds a nil pointer.
func NotNil(name string, value any) error {
	if v := reflect.ValueOf(value); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return errors.New("the " + name + " is nil")
	}
	return nil
}
