package migrate

import (
	"fmt"
	"strings"
	"testing"
)

func TestARFFTimesOfDayLoseTheirDate(t *testing.T) {
	lines, err := ModelLine(2, `column 2 "d" "0000-01-01 08:15:00" 0 "2024-01-01 09:30:00" 0`)
	if err != nil || !strings.Contains(fmt.Sprint(lines), `["08:15:00","2024-01-01 09:30:00"]`) {
		t.Errorf("got %q, %v", lines, err)
	}
}
