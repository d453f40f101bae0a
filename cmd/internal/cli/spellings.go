package cli

import "github.com/alfpgm/alsvm/internal/setting"

// flagSpellings are what the libraries' errors and warnings call their settings in a command.
var flagSpellings = setting.Spellings{
	setting.Label:          "--label",
	setting.Ignore:         "--ignore #",
	setting.Categorical:    "--categorical #",
	setting.Numeric:        "--numeric #",
	setting.FillMissing:    "--missing mean",
	setting.Header:         "--header yes",
	setting.DecimalPoint:   "--decimal point",
	setting.DecimalComma:   "--decimal comma",
	setting.SkipUnlabelled: "--skip-unlabelled",
	setting.Encoding:       "--encoding",
	setting.DayFirst:       "--dates dmy",
	setting.MonthFirst:     "--dates mdy",
	setting.YearFirst:      "--dates ymd",
	setting.CSVC:           "-s 0",
	setting.OneClass:       "-s 2",
	setting.EpsilonSVR:     "-s 3",
	setting.ScaleMinMax:    "--scale minmax or svm-scale",
	setting.ScaleMaxAbs:    "--scale maxabs",

	setting.Balanced:         "--class-weight balanced",
	setting.ClassWeights:     "--class-weight",
	setting.BalancedAccuracy: "--metric balanced_accuracy",
	setting.Cost:             "-c",
	setting.Nu:               "-n",
	setting.Epsilon:          "-p",
	setting.Gamma:            "-g",
	setting.Tolerance:        "-e",
	setting.CacheSize:        "-m",
	setting.FactorSize:       "--factor-memory",
	setting.Threads:          "--threads",
	setting.TimeLimit:        "--time-limit",
	setting.CheckpointEvery:  "--checkpoint-every",
	setting.RepairConvexity:  "--repair-convexity",
}
