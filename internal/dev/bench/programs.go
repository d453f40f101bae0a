package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/alfpgm/alsvm/internal/testenv/peer"
)

// A role says how a program is run and reported.
type role int

const (
	ours      role = iota // the first tier and thread count, to which all ratios refer
	variant               // another tier or thread count
	tenth                 // ours, on the first tenth of the rows
	baseline              // another build of alsvm
	libsvm                // a trainer with LIBSVM's flags and files
	liblinear             // for linear C-SVC only
	onedal                // a script that times itself
)

func (r role) isRival() bool { return r >= baseline }

// A program is a trainer and its predictor, if it has one.
type program struct {
	name                        string
	role                        role
	environment, train, predict []string
}

// flagsFor translates a problem's flags, and reports whether the program takes such a problem.
func (p program) flagsFor(problem problem) (flags []string, ok bool) {
	if p.role != liblinear {
		return problem.flags, true
	}
	for _, name := range problem.flags {
		if name == "-c" || strings.HasPrefix(name, "-w") {
			flags = append(flags, name, problem.flag(name, ""))
		}
	}
	return flags, problem.flag("-t", "2") == "0" && problem.flag("-s", "0") == "0" && problem.flag("-b", "0") == "0"
}

// ownPrograms measures each tier on the first thread count, and the other counts on the first tier. "" is the default of either.
func (w workshop) ownPrograms(tiers, threads []string) (programs []program) {
	for i, tier := range tiers {
		for j, count := range threads {
			if i > 0 && j > 0 {
				continue
			}
			p := program{name: tier, role: variant, train: []string{w.alsvm, "train"}, predict: []string{w.alsvm, "predict"}}
			if tier != "" {
				p.environment = []string{"ALSVM_SIMD=" + tier}
			}
			if count != "" {
				p.name, p.train, p.predict = strings.TrimSpace(tier+" ×"+count), append(p.train, "--threads", count), append(p.predict, "--threads", count)
			}
			programs = append(programs, p)
		}
	}
	programs[0].name, programs[0].role = "alsvm", ours
	return programs
}

// findPeers returns the named peers. One that is not installed is an error if they are required, and else a notice.
func (w workshop) findPeers(names []string, required bool, python string) (programs []program, err error) {
	for _, name := range names {
		var p program
		switch strings.ToLower(name) {
		case "none":
			continue
		case "libsvm":
			p, err = installed(program{name: "LIBSVM", role: libsvm, train: strings.Fields("svm-train -q -m 4000"), predict: []string{"svm-predict"}})
		case "liblinear":
			p, err = installed(program{name: "LIBLINEAR", role: liblinear, train: strings.Fields("liblinear-train -s 3 -B 1 -e 0.001"), predict: []string{"liblinear-predict"}})
		case "onedal":
			p = program{name: "oneDAL", role: onedal}
			p.train, err = w.script(python, "time_onedal.py")
		default:
			return nil, fmt.Errorf("the peer %q is none of libsvm, liblinear, onedal and none", name)
		}
		switch {
		case err == nil:
			programs = append(programs, p)
		case required:
			return nil, err
		default:
			notice(fmt.Sprint(name, " is left out: ", err))
		}
	}
	return programs, nil
}

// installed gives a peer's commands their full paths, so that svm-train is LIBSVM's and not ours.
func installed(p program) (program, error) {
	var trainErr, predictErr error
	p.train[0], trainErr = peer.LookPath(p.train[0])
	p.predict[0], predictErr = peer.LookPath(p.predict[0])
	if trainErr != nil {
		return p, trainErr
	}
	return p, predictErr
}

func (o *svmOptions) programs(w workshop, peersRequired bool) ([]program, error) {
	if len(o.tiers) == 0 || len(o.threads) == 0 {
		return nil, errors.New("--tiers and --threads need a value")
	}
	peers, err := w.findPeers(o.peers, peersRequired, o.python)
	if err != nil {
		return nil, err
	}
	programs := slices.Concat(w.ownPrograms(o.tiers, o.threads), peers)
	for _, other := range o.others {
		if words := strings.Fields(other); len(words) > 0 {
			programs = append(programs, program{name: filepath.Base(words[0]), role: libsvm, train: words})
		}
	}
	if o.baseline != "" {
		p := workshop{alsvm: o.baseline}.ownPrograms(o.tiers[:1], o.threads[:1])[0]
		p.name, p.role = "baseline", baseline
		programs = append(programs, p)
	}
	if o.tenth {
		programs = append(programs, program{name: "a tenth", role: tenth, environment: programs[0].environment, train: programs[0].train})
	}
	return programs, nil
}
