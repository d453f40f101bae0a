package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/internal/format/table"
)

func TestHeadersOfSeveralRows(t *testing.T) {
	const rows = "1,2,3,4,a\n5,6,7,8,b\n2,4,6,8,a\n"
	for _, c := range []struct {
		top   string
		hints table.Hints
		names string
		rows  int
	}{
		{"Details,,Values,,\np,q,r,s,k\n", table.Hints{}, "p|q|r|s|k", 3},
		{"before,,after,,kind\nw,h,w,h,\n", table.Hints{}, "before w|before h|after w|after h|kind", 3},
		{"old,old,new,new,kind\nw,h,w,d,kind\n", table.Hints{}, "old w|h|new w|d|kind", 3},
		{",size,,,\n,min,max,mean,kind\nid,,,,\n", table.Hints{}, "id|min|max|mean|kind", 3},
		{"p,q,r,s,k\n,,-,$,\n", table.Hints{}, "p|q|r|s|k", 3},
		{"A,,B,,\np,q,r,s,k\n(cm),(cm),kg,kg,\n", table.Hints{}, "p|q|r|s|k", 3},
		{"A,,B,,\np,q,r,s,k\n" + rows + "A,,B,,\np,q,r,s,k\n", table.Hints{}, "p|q|r|s|k", 6},
		{"A,,B,,\np,q,r,s,k\n", table.Hints{Names: []string{"b s"}}, "p|q|r|B s|k", 3},
		{"A,B,C,D,E\np,q,r,s,k\n", table.Hints{Names: strings.Fields("p q r s")}, "p|q|r|s|E", 3},

		{"p,q,r,s,k\ncm,cm,kg,kg,\n", table.Hints{Header: true}, "p|q|r|s|k", 4},
		{"p,q,r,s,k\nunknown,unknown,,,c\n", table.Hints{}, "p|q|r|s|k", 4},
		{"p,q,r,s,k\nlow,high,,,a\n", table.Hints{}, "p|q|r|s|k", 4},
		{"p,q,r,s,k\n8 kg,9 kg,,,\n", table.Hints{}, "p|q|r|s|k", 4},
		{"p,q,r,s,k\n-,-,-,-,c\n", table.Hints{}, "p|q|r|s|k", 4},
		{"p,,r,s,k\nNA,NA,NA,NA,c\n", table.Hints{}, "p||r|s|k", 4},
	} {
		c.hints.Delimiter = ','
		opened, got, err := read(c.top+rows, c.hints)
		if err != nil || strings.Join(opened.Names, "|") != c.names || len(got) != c.rows {
			t.Errorf("%q: got %q and %d rows, %v", c.top, opened.Names, len(got), err)
		}
	}
}

func TestGroupsAboveColumnsOfWords(t *testing.T) {
	content := "looks,,\ncolour,shape,kind\n" + strings.Repeat("red,round,a\nblue,flat,b\n", 6)
	for _, known := range [][]string{nil, {"colour", "shape"}} {
		opened, rows, err := read(strings.Replace(content, ",,", ",,sort", 1), table.Hints{Delimiter: ',', Names: known})
		if err != nil || fmt.Sprint(opened.Names, len(rows)) != "[colour shape kind] 12" {
			t.Errorf("knowing %q: got %q and %d rows, %v", known, opened.Names, len(rows), err)
		}
	}
}

func TestStrayQuotesSwallowNoRows(t *testing.T) {
	for _, delimiter := range []string{"\t", ",", ";"} {
		for between := range 4 {
			content := "x,note,k\n1,\"big one,a\n" + strings.Repeat("2,plain,b\n", between) + "3,pipe 12\",a\n4,plain,b\n"
			got := describe(strings.ReplaceAll(content, ",", delimiter))
			if want := fmt.Sprint("line 2: a quote opens here and closes on line ", 3+between); !strings.HasPrefix(got, want) {
				t.Errorf("%q, with %d rows between: got %s", delimiter, between, got)
			}
		}
	}
}
