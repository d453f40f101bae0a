package growth

import (
	"fmt"
	"strings"
	"testing"

	"github.com/alfpgm/alsvm/models"
)

// model is of format 2. Each of its columns has the given text after its position.
func model(columns int, column string, classes, vectorsPerClass, features int) string {
	return fmt.Sprintf("alsvm_format 2\ntable_columns %d\nlabel_column %[1]d \"y\"\ntidy\n", columns+1) +
		numbered(classes, "", "class \"c%d\"\n") + numbered(columns, "", "column %d "+column+"\n") +
		"scale_to -1 1\n" + numbered(columns, "", "scale %d 0 9.5\n") +
		fmt.Sprintf("svm_type c_svc\nkernel_type linear\nnr_class %d\ntotal_sv %d\n", classes, classes*vectorsPerClass) +
		"rho" + strings.Repeat(" 0.125", classes*(classes-1)/2) + "\nlabel " + numbered(classes, " ", "%d") +
		"\nnr_sv" + strings.Repeat(fmt.Sprint(" ", vectorsPerClass), classes) + "\nSV\n" +
		strings.Repeat(strings.Repeat("0.75 ", classes-1)+numbered(features, " ", "%d:0.375")+"\n", classes*vectorsPerClass)
}

func BenchmarkGrowthModel(b *testing.B) {
	const plain = `"x" 1.5`
	measure(b, models.Read,
		direction{"vectors", 2500, func(n int) string { return model(10, plain, 2, n, 10) }},
		direction{"features", 5000, func(n int) string { return model(10, plain, 2, 5, n) }},
		direction{"classes", 100, func(n int) string { return model(10, plain, n, 1, 10) }},
		direction{"columns", 2000, func(n int) string { return model(n, plain+"\nnotation %[1]d unit \"kg\"", 2, 5, 10) }},
		direction{"categories", 2000, func(n int) string { return model(5, `"k" `+numbered(n, " ", `"v%d" 0.25`), 2, 5, 10) }},
		direction{"name-length", 20000, func(n int) string { return model(10, `"`+longName(n)+`" 1.5`, 2, 5, 10) }},
	)
}
