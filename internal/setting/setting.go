// Package setting lists the settings that errors and warnings advise. The commands have a flag for each.
package setting

import "github.com/alfpgm/alsvm/data/diag"

// A List is a setting that lists columns.
type List string

// The lists.
const (
	Ignore      List = "ReadSettings.Ignore"
	Categorical List = "ReadSettings.Categorical"
	Numeric     List = "ReadSettings.Numeric"
	Text        List = "ReadSettings.Text"
)

// Column advises putting one column in the list, counted from 1.
func (l List) Column(position int) diag.Setting {
	return diag.Setting{Name: string(l), Column: position}
}

// The other settings.
var (
	Label            = diag.Setting{Name: "ReadSettings.Label"}
	FillMissing      = diag.Setting{Name: "ReadSettings.FillMissing"}
	Header           = diag.Setting{Name: "ReadSettings.Header"}
	DecimalPoint     = diag.Setting{Name: "ReadSettings.Decimal", Value: "'.'"}
	DecimalComma     = diag.Setting{Name: "ReadSettings.Decimal", Value: "','"}
	SkipUnlabelled   = diag.Setting{Name: "ReadSettings.SkipUnlabelled"}
	Encoding         = diag.Setting{Name: "ReadSettings.Encoding"}
	Sheet            = diag.Setting{Name: "ReadSettings.Sheet"}
	DayFirst         = diag.Setting{Name: "ReadSettings.Dates", Value: `"dmy"`}
	MonthFirst       = diag.Setting{Name: "ReadSettings.Dates", Value: `"mdy"`}
	YearFirst        = diag.Setting{Name: "ReadSettings.Dates", Value: `"ymd"`}
	CSVC             = diag.Setting{Name: "Settings.Type", Value: "models.CSVC"}
	OneClass         = diag.Setting{Name: "Settings.Type", Value: "models.OneClass"}
	EpsilonSVR       = diag.Setting{Name: "Settings.Type", Value: "models.EpsilonSVR"}
	ScaleMinMax      = diag.Setting{Name: "Settings.Scale", Value: "data.ScaleMinMax"}
	ScaleMaxAbs      = diag.Setting{Name: "Settings.Scale", Value: "data.ScaleMaxAbs"}
	Balanced         = diag.Setting{Name: "Settings.Balanced"}
	ClassWeights     = diag.Setting{Name: "Settings.ClassWeights"}
	BalancedAccuracy = diag.Setting{Name: "Search.Metric", Value: "svm.BalancedAccuracy"}
	Accuracy         = diag.Setting{Name: "Search.Metric", Value: "svm.Accuracy"}
	RandomSplit      = diag.Setting{Name: "Settings.Split.Kind", Value: "svm.SplitRandom"}
	LinearLabels     = diag.Setting{Name: "Settings.LabelScale", Value: "svm.LabelsLinear"}
	Cost             = diag.Setting{Name: "Settings.Cost"}
	Nu               = diag.Setting{Name: "Settings.Nu"}
	Epsilon          = diag.Setting{Name: "Settings.Epsilon"}
	Gamma            = diag.Setting{Name: "Settings.Gamma"}
	Tolerance        = diag.Setting{Name: "Settings.Tolerance"}
	CacheSize        = diag.Setting{Name: "Settings.CacheMB"}
	FactorSize       = diag.Setting{Name: "Settings.FactorMB"}
	Threads          = diag.Setting{Name: "Settings.Threads"}
	TimeLimit        = diag.Setting{Name: "Settings.TimeLimit"}
	CheckpointEvery  = diag.Setting{Name: "Settings.CheckpointEvery"}
	RepairConvexity  = diag.Setting{Name: "Settings.RepairConvexity"}
)
