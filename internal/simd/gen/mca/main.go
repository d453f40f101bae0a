// Command mca has llvm-mca model the inner loops of the NEON tier, and prints a table of their multiply-adds as
// a share of the core's peak. It fails if the dense tile's share is too low. From the project's root:
//
//	go -C internal/simd/gen run ./mca
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os/exec"
	"slices"
	"strings"

	"golang.org/x/arch/arm64/arm64asm"

	"github.com/alfpgm/alsvm/internal/simd/gen/listing"
)

// leastDenseShare is what denseDots must reach on every core.
const leastDenseShare = 0.8

// modelled lists the functions whose work is multiply-adds in an inner loop. The first is the yardstick.
var modelled = []string{
	"peakNEONF32", "denseDotsNEONF32", "denseDotsNEONF64", "sparseDotsNEONF32", "addProductsNEONF64",
	"substituteNEONF64", "symmetricProductNEONF32", "addDotsNEONF64",
}

func main() {
	log.SetFlags(0)
	program := flag.String("mca", "llvm-mca-19", "the llvm-mca to run")
	cores := flag.String("cores", "neoverse-n1,neoverse-n2,neoverse-v1,neoverse-v2,apple-m1", "values of its -mcpu")
	source := flag.String("source", "../vector_arm64.s", "the assembly")
	flag.Parse()
	if err := report(*program, strings.Split(*cores, ","), *source); err != nil {
		log.Fatal(err)
	}
}

func report(program string, cores []string, source string) error {
	loops, err := busiestLoops(source)
	if err != nil {
		return err
	}
	bare := make([][]arm64asm.Inst, len(loops))
	for i, loop := range loops {
		bare[i] = multiplyAdds(loop)
	}
	table, slow := slices.Clone(modelled), []string(nil)
	table[0] += ", FMLA a cycle"
	for _, core := range cores {
		rates, err := model(program, core, loops)
		if err != nil {
			return err
		}
		// A model may rate one form of FMLA above that of the function peak, as Apple's does. Then that form sets the peak.
		bareRates, err := model(program, core, bare)
		if err != nil {
			return err
		}
		table[0] += fmt.Sprintf(" | %.1f", rates[0])
		for i := 1; i < len(rates); i++ {
			share := rates[i] / max(rates[0], bareRates[i])
			table[i] += fmt.Sprintf(" | %.0f%%", 100*share)
			if strings.HasPrefix(modelled[i], "denseDots") && !(share >= leastDenseShare) {
				slow = append(slow, modelled[i]+" on "+core)
			}
		}
	}
	fmt.Printf("| modelled loop | %s |\n|%s\n| %s |\n", strings.Join(cores, " | "), strings.Repeat("---|", 1+len(cores)), strings.Join(table, " |\n| "))
	if slow != nil {
		return fmt.Errorf("below %.0f%% of the peak: %s", 100*leastDenseShare, strings.Join(slow, ", "))
	}
	return nil
}

// busiestLoops returns the inner loop with the most multiply-adds of each modelled function.
func busiestLoops(source string) (loops [][]arm64asm.Inst, err error) {
	functions, err := listing.Read(source)
	if err != nil {
		return nil, err
	}
	for _, name := range modelled {
		i := slices.IndexFunc(functions, func(f listing.Function) bool { return f.Name == name })
		if i < 0 || len(functions[i].InnerLoops()) == 0 {
			return nil, fmt.Errorf("%s has no loop in a function %s", source, name)
		}
		loops = append(loops, slices.MaxFunc(functions[i].InnerLoops(), func(a, b []arm64asm.Inst) int { return len(multiplyAdds(a)) - len(multiplyAdds(b)) }))
	}
	return loops, nil
}

func multiplyAdds(loop []arm64asm.Inst) (found []arm64asm.Inst) {
	for _, instruction := range loop {
		if instruction.Op == arm64asm.FMLA || instruction.Op == arm64asm.FMLS {
			found = append(found, instruction)
		}
	}
	return found
}

// model returns each loop's multiply-add instructions a cycle.
func model(program, core string, loops [][]arm64asm.Inst) ([]float64, error) {
	var text, complaints strings.Builder
	for _, loop := range loops {
		text.WriteString("# LLVM-MCA-BEGIN\n")
		for _, instruction := range loop {
			text.WriteString(arm64asm.GNUSyntax(instruction) + "\n")
		}
		text.WriteString("# LLVM-MCA-END\n")
	}
	command := exec.Command(program, "-mtriple=aarch64", "-mcpu="+core, "-iterations=500", "-json")
	command.Stdin, command.Stderr = strings.NewReader(text.String()), &complaints
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", program, err, &complaints)
	}
	var result struct {
		CodeRegions []struct {
			SummaryView struct{ Instructions, Iterations, TotalCycles int }
		}
	}
	if err := json.Unmarshal(output, &result); err != nil || len(result.CodeRegions) != len(loops) {
		return nil, fmt.Errorf("%s did not report on each of the %d loops", program, len(loops))
	}
	rates := make([]float64, len(loops))
	for i, region := range result.CodeRegions {
		summary := region.SummaryView
		if summary.Instructions != summary.Iterations*len(loops[i]) { // it may pass over what it cannot parse
			return nil, fmt.Errorf("%s left out a part of %s\n%s", program, modelled[i], &complaints)
		}
		rates[i] = float64(len(multiplyAdds(loops[i]))*summary.Iterations) / float64(summary.TotalCycles)
	}
	return rates, nil
}
