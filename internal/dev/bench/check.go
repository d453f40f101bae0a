package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/alfpgm/alsvm/models"
)

// checks say how saved models are tested for optimality.
type checks struct {
	verify, judgeOurs bool
	judge             string
	checkLimit        time.Duration
}

func (c *checks) define(flags *pflag.FlagSet) {
	flags.BoolVar(&c.verify, "verify", true, "check the models by \"alsvm verify\", which also gives their objective")
	flags.StringVar(&c.judge, "judge", "", "a `command` that takes DATA MODEL FLAGS and exits 0 on a pass")
	flags.BoolVar(&c.judgeOurs, "judge-ours", false, "judge only the model of alsvm's first tier and thread count")
	flags.DurationVar(&c.checkLimit, "check-limit", time.Minute, "give up a check after this long")
}

// check describes a trial's model. A model of ours that fails is an error.
func (c checks) check(w workshop, t *trial) error {
	if t.role == liblinear { // whose problem and file are others
		t.verdicts = []string{"unchecked"}
		if strings.Contains(trainingOf(t).output, "reaching max number of iterations") {
			t.verdicts = []string{"hit its iteration limit"}
		}
		return nil
	}
	model, err := models.Load(t.model)
	if err != nil {
		t.verdicts = []string{"unreadable"}
		if t.predict == nil { // another trainer may have a format of its own
			err = nil
		}
		return err
	}
	t.vectors = fmt.Sprint(len(model.Vectors))
	files := []string{t.problem.train, t.model}
	run := func(prefix string, command []string) measurement {
		m, failure := w.measure(job{command: command, limit: c.checkLimit})
		verdict := "pass"
		if failure != nil {
			verdict = "FAIL"
			if !exited(failure) || !t.role.isRival() {
				err = errors.Join(err, failure)
			}
		} else if m.over {
			verdict = m.String() + " s"
		}
		t.verdicts = append(t.verdicts, prefix+verdict)
		return m
	}
	if c.verify {
		m := run("", slices.Concat([]string{w.alsvm, "verify", "--json"}, t.problem.flags, files))
		if report, err := decode[struct{ Objective float64 }](m); err == nil {
			t.objective = fmt.Sprintf("%.9g", report.Objective)
		}
	}
	if judge := strings.Fields(c.judge); len(judge) > 0 && (t.role == ours || !c.judgeOurs) {
		run("judge: ", slices.Concat(judge, files, t.problem.flags))
	}
	return err
}
