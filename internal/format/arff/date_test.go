package arff

import (
	"fmt"
	"testing"
	"time"
)

// The results are Weka's. An empty one is a refusal.
func TestDates(t *testing.T) {
	for _, c := range [][3]string{
		{"MM_dd_yyyy", "01_05_2024", "2024-01-05"},
		{"_d_M_yyyy", "_5_1_2024", "2024-01-05"},
		{"yyyy-MM-dd HH:mm:ss z", "2024-01-01 09:00:00 UTC", "2024-01-01 09:00:00"},
		{"yyyy-MM-dd HH:mm z", "2024-01-01 09:00 GMT+1:30", "2024-01-01 07:30:00"},
		{"EEE MMM dd HH:mm:ss zzz yyyy", "Mon Jul 01 23:00:00 PDT 2024", "2024-07-02 06:00:00"},
		{"yyyy-MM-dd'T'HH:mmXXX", "2024-01-01T00:30+01:00", "2023-12-31 23:30:00"},
		{"yyyy-MM-dd'T'HH:mmX", "2024-01-01T00:30Z", "2024-01-01 00:30:00"},
		{"yyyy-MM-dd HH:mm Z", "2024-01-01 22:00 -0330", "2024-01-02 01:30:00"},
		{"yyyy-MM-dd HH:mm:ss.S", "2024-01-01 09:00:00.5", "2024-01-01 09:00:00.005"},
		{"yyyyMMddHHmmssSSS", "20240229235959120", "2024-02-29 23:59:59.12"},
		{"dd/MM/yy", "01/02/2003", "2003-02-01"},
		{"dd/MM/yy", "01/02/99", "1999-02-01"},
		{"d MMM yyyy", "3 SEPTEMBER 2001", "2001-09-03"},
		{"yyyy-DDD", "2024-061", "2024-03-01"},
		{"yyyy 'Q1' MM", "2024 Q1 02", "2024-02-01"},
		{"yyyy-MM-dd h 'o''clock' a", "2024-01-01 12 o'clock AM", "2024-01-01 00:00:00"},
		{"yyyy-MM-dd kk:mm", "2024-01-01 24:10", "2024-01-01 00:10:00"},
		{"yyyy-MM-dd K:mm a", "2024-01-01 0:10 pm", "2024-01-01 12:10:00"},
		{"HH:mm", "9:30", "09:30:00"},
		{"yyyy", "1987", "1987-01-01"},
		{"yyyy-MM-dd", "2023-02-29", ""},
		{"yyyy-DDD", "2023-366", ""},
		{"yyyy-MM-dd HH:mm", "2024-01-01 24:00", ""},
		{"yyyy-MM-dd z", "2024-01-01 XYZ", ""},
	} {
		format, err := newDateFormat(c[0])
		if got, ok := format.toISO(c[1]); err != nil || ok != (c[2] != "") || ok && got != c[2] {
			t.Errorf("%q: got %s, %v, %v", c, got, ok, err)
		}
	}
}

func TestTwoDigitsAreAYearFrom80YearsAgo(t *testing.T) {
	format, err := newDateFormat("dd/MM/yy")
	now := time.Now().Year()
	for year := now - 79; year < now+20; year++ {
		if got, _ := format.toISO(fmt.Sprintf("01/02/%02d", year%100)); err != nil || got != fmt.Sprint(year, "-02-01") {
			t.Errorf("%d: got %s, %v", year, got, err)
		}
	}
}
