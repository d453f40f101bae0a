package models_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/models"
)

func TestAListIsRefusedOnceItIsTooLong(t *testing.T) {
	_, err := models.Read(strings.NewReader("svm_type c_svc\nrho" + strings.Repeat(" 1", 1999001) + "\n"))
	if want := `line 2: "rho": more than the limit of 1999000 values`; !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("error %v, want %s", err, want)
	}
}

func TestALongHeaderLineIsRefused(t *testing.T) {
	if !testenv.Long() {
		t.Skip("reads 256 MB")
	}
	_, err := models.Read(strings.NewReader("alsvm_format 2\ntable_columns 2\nclass " + strings.Repeat("1234567 ", 33<<20)))
	if !strings.Contains(fmt.Sprint(err), "limit of 256 MB") {
		t.Errorf("error %v", err)
	}
}
