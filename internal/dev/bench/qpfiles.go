package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/mps"
)

// A quadraticProgram is an MPS, QPS or LP file. Its class may be empty.
type quadraticProgram struct{ name, class, path string }

var mpsEnding = regexp.MustCompile(`(?i)\.(mps|qps|lp)(\.gz)?$`)

// quadraticPrograms lists the problems of files, folders and TSV tables. With none of these it generates some.
func (w workshop) quadraticPrograms(sources []string) (all []quadraticProgram, err error) {
	if len(sources) == 0 {
		return w.generatePrograms()
	}
	for _, source := range sources {
		var found []quadraticProgram
		switch {
		case isFolder(source):
			found, err = programsIn(source)
		case filepath.Ext(source) == ".tsv":
			found, err = programsListedIn(source)
		case isFile(source):
			found = []quadraticProgram{programAt(source)}
		}
		if err != nil {
			return nil, err
		} else if len(found) == 0 {
			return nil, fmt.Errorf("no MPS, QPS or LP file is at %s", source)
		}
		all = append(all, found...)
	}
	return all, nil
}

func programAt(path string) quadraticProgram {
	return quadraticProgram{name: mpsEnding.ReplaceAllString(filepath.Base(path), ""), path: path}
}

func programsIn(folder string) (found []quadraticProgram, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if mpsEnding.MatchString(entry.Name()) {
			found = append(found, programAt(filepath.Join(folder, entry.Name())))
		}
	}
	return found, err
}

// programsListedIn finds the files that a table names, in its folder.
func programsListedIn(table string) (found []quadraticProgram, err error) {
	rows, err := readRows(os.ReadFile, table)
	if err != nil {
		return nil, err
	}
	beside, err := programsIn(filepath.Dir(table))
	for _, r := range rows {
		if i := slices.IndexFunc(beside, func(p quadraticProgram) bool { return p.name == r["name"] }); i >= 0 {
			found = append(found, quadraticProgram{r["name"], r["class"], beside[i].path})
		} else {
			notice(r["name"] + " is passed over: it has no file beside " + table)
		}
	}
	return found, err
}

func (w workshop) generatePrograms() (all []quadraticProgram, err error) {
	for _, class := range []struct {
		name  string
		build func(size int) qp.Problem
	}{{"control", controlProblem}, {"portfolio", portfolioProblem}} {
		for _, size := range []int{10, 50, 200} {
			name := fmt.Sprint(class.name, size)
			file, path := mps.File{Name: name, Problem: class.build(size)}, w.path(name+".qps")
			if err := file.Save(path); err != nil {
				return nil, err
			}
			all = append(all, quadraticProgram{name, class.name, path})
		}
	}
	return all, nil
}

// portfolioProblem weighs risk against return, for shares that sum to 1. The assets have one factor in common.
func portfolioProblem(assets int) qp.Problem {
	random, q, a := rand.New(rand.NewPCG(1, 2)), qp.NewSparse(assets, assets), qp.NewSparse(1, assets)
	p := qp.Problem{Q: q, A: a, RowLower: []float64{1}, RowUpper: []float64{1}, Lower: make([]float64, assets)}
	var exposures []float64
	for i := range assets {
		exposures, p.Linear = append(exposures, random.Float64()), append(p.Linear, -random.Float64()/4)
		a.Add(0, i, 1)
		q.Add(i, i, 0.5+random.Float64())
	}
	for i, left := range exposures {
		for j, right := range exposures {
			q.Add(i, j, left*right)
		}
	}
	return p
}
