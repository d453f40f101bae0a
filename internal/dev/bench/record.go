package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/spf13/pflag"
)

// A record is the path of a TSV file that gathers ratios for the chart, or "" for none.
type record string

func (r *record) define(flags *pflag.FlagSet) {
	flags.Func("record", "append the ratios to this `file`, for \"bench chart\"", func(path string) error {
		*r = record(path)
		file, err := r.open() // now, and not after the measuring
		if err != nil {
			return err
		}
		return file.Close()
	})
}

func (r record) open() (*os.File, error) {
	return os.OpenFile(string(r), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
}

func (r record) add(rival, task, problem string, value ratio) error {
	if r == "" || value.value == 0 {
		return nil
	}
	file, err := r.open()
	if err != nil {
		return err
	}
	line := fmt.Sprintf("%s\t%s\t%s\t%.4g\t%t\n", rival, task, problem, value.value, value.bound)
	if info, err := file.Stat(); err == nil && info.Size() == 0 {
		line = "rival\ttask\tproblem\tratio\tlower bound\n" + line
	}
	_, err = file.WriteString(line)
	return errors.Join(err, file.Close())
}

// A rivalry is all ratios to one rival at one task.
type rivalry struct {
	rival, task string
	ratios      []ratio
}

// read returns the rivalries in the order of their first lines. Of a problem that was run again, the last line counts.
func (r record) read() ([]*rivalry, error) {
	rows, err := readRows(os.ReadFile, string(r))
	if err != nil {
		return nil, err
	}
	var all []*rivalry
	rivalries, places := map[[2]string]*rivalry{}, map[[3]string]int{}
	for i, line := range rows {
		value, valueErr := strconv.ParseFloat(line["ratio"], 64)
		bound, boundErr := strconv.ParseBool(line["lower bound"])
		if valueErr != nil || boundErr != nil || !(value > 0) || math.IsInf(value, 0) {
			return nil, fmt.Errorf("%s: row %d needs a positive ratio, and true or false as its lower bound", r, i+1)
		}
		key, problem := [2]string{line["rival"], line["task"]}, [3]string{line["rival"], line["task"], line["problem"]}
		if rivalries[key] == nil {
			rivalries[key] = &rivalry{rival: key[0], task: key[1]}
			all = append(all, rivalries[key])
		}
		own := rivalries[key]
		if place, seen := places[problem]; seen {
			own.ratios[place] = ratio{value, bound}
		} else {
			places[problem], own.ratios = len(own.ratios), append(own.ratios, ratio{value, bound})
		}
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%s has no ratios", r)
	}
	return all, nil
}
