package models_test

import (
	"strings"
	"testing"
)

func TestAModelThatLIBSVMWouldMispredictWithIsMarked(t *testing.T) {
	const linear = "svm_type epsilon_svr\nkernel_type linear\nnr_class 2\ntotal_sv 2\n"
	label := func(digits string) string { return strings.Replace(threeClasses, "1234567", digits, 1) }
	for content, want := range map[string]string{
		label("2147483647"):  "",
		label("-2147483648"): "",
		label("2147483648"):  "label 2147483648 is not a 32-bit integer",
		label("2.5"):         "label 2.5 is not a 32-bit integer",
		linear + "rho 1000\nSV\n1 1:1001 \n-1 1:1000 \n":                   "",
		linear + "rho 1000000000\nSV\n1 1:1000000001 \n-1 1:1000000000 \n": "twice the precision",
		linear + "rho 0\nSV\n1 1:1000000000 \n-1 1:-1000000000 \n":         "", // the predictions are as large as the terms
	} {
		m, file := read(t, content), content
		if err := m.CheckLIBSVM(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q, for\n%s", err, want, content)
		}
		if want != "" {
			file = "alsvm_format 3\n" + content
		}
		if got := written(t, m); got != file || written(t, read(t, got).Plain()) != file {
			t.Errorf("wrote\n%s\nwant\n%s", got, file)
		}
	}
}
