package misuse

import (
	"fmt"
	"math"
	"reflect"
)

// eachDamage visits copies of a value that differ from it in one place, with the name of that place and what was done to it.
func eachDamage(v reflect.Value, visit func(how string, bad reflect.Value)) {
	t := v.Type()
	if !v.IsZero() {
		visit(" zero", reflect.Zero(t))
	}
	values := func(values ...any) {
		for _, value := range values {
			visit(fmt.Sprintf(" %v", value), reflect.ValueOf(value).Convert(t))
		}
	}
	switch t.Kind() {
	case reflect.Bool:
		values(true)
	case reflect.Int, reflect.Int32, reflect.Int64:
		values(-1, 1, 3000)
	case reflect.Float64:
		values(-1.0, math.NaN(), math.Inf(1))
	case reflect.Interface:
		if !v.IsNil() && v.Elem().Kind() == reflect.Pointer {
			visit(" zero pointer", reflect.Zero(v.Elem().Type()).Convert(t))
		}
	case reflect.Pointer:
		if !v.IsNil() && isOurs(t.Elem()) {
			eachDamage(v.Elem(), func(how string, bad reflect.Value) {
				pointer := reflect.New(t.Elem())
				pointer.Elem().Set(bad)
				visit("*"+how, pointer)
			})
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				eachDamage(value, func(how string, bad reflect.Value) {
					whole := exportedPart(v)
					whole.FieldByIndex(field.Index).Set(bad)
					visit("."+field.Name+how, whole)
				})
			}
		}
	case reflect.Slice:
		eachDamageToSlice(v, visit)
	}
}

func eachDamageToSlice(v reflect.Value, visit func(how string, bad reflect.Value)) {
	clone := func() reflect.Value { return reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, 0), v) }
	visit(" empty", reflect.MakeSlice(v.Type(), 0, 0))
	visit(" longer", reflect.Append(clone(), reflect.Zero(v.Type().Elem())))
	if last := v.Len() - 1; last >= 0 {
		visit(" shorter", clone().Slice3(0, last, last))
		eachDamage(v.Index(last), func(how string, bad reflect.Value) {
			whole := clone()
			whole.Index(last).Set(bad)
			visit("[last]"+how, whole)
		})
	}
}

// exportedPart copies a struct as a user could build it, without what it has prepared for itself.
func exportedPart(v reflect.Value) reflect.Value {
	part := reflect.New(v.Type()).Elem()
	for field, value := range v.Fields() {
		if field.IsExported() {
			part.FieldByIndex(field.Index).Set(value)
		}
	}
	return part
}
