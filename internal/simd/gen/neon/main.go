// Command neon writes the arm64 assembly of package simd. Run it with
// "go generate ./internal/simd".
package main

import (
	"errors"
	"flag"
	"log"
	"os"
)

func main() {
	out, stubs := flag.String("out", "", "the assembly file to write"), flag.String("stubs", "", "the Go file that declares its functions")
	flag.Parse()
	p := generate()
	if err := errors.Join(os.WriteFile(*out, p.text.Bytes(), 0o666), os.WriteFile(*stubs, p.stubs.Bytes(), 0o666)); err != nil {
		log.Fatal(err)
	}
}

func generate() *program {
	p := newProgram()
	single, double := target{p, 4}, target{p, 8}
	for _, t := range []target{single, double} {
		t.denseDots()
		t.sparseDots()
		t.finish()
		t.combine()
		t.centre()
		t.transpose()
	}
	double.advance()
	double.measure()
	double.substitute()
	double.addProducts()
	double.addDots()
	double.markBelow()
	double.extremes()
	double.narrow()
	double.addWidened()
	single.symmetricProduct()
	single.decays()
	single.peak()
	return p
}
