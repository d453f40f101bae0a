// Package setting names the settings that errors and warnings advise.
//
// A message formats a [Name] with %v. A library's user then reads the Go setting,
// and a command's user the flag that the command gave to [Respell].
//
// The spelling is chosen as the message is made, and so holds for the whole process.
// Translating afterwards could not tell a setting from the user's own text, since
// messages become plain strings: in warnings, in checkpoints and between ranks.
package setting

import (
	"strconv"
	"strings"
	"sync/atomic"
)

// A Name is a setting, or one value of a setting.
type Name int

// The names. Ignore, Categorical and Numeric are lists of columns, and are shown by [Name.Column].
const (
	Label Name = iota
	Ignore
	Categorical
	Numeric
	FillMissing
	Header
	DecimalPoint
	DecimalComma
	SkipUnlabelled
	Encoding
	DayFirst
	MonthFirst
	YearFirst
	CSVC
	OneClass
	EpsilonSVR
	ScaleMinMax
	ScaleMaxAbs
	Balanced
	ClassWeights
	BalancedAccuracy
	Cost
	Nu
	Epsilon
	Gamma
	Tolerance
	CacheSize
	FactorSize
	Threads
	TimeLimit
	CheckpointEvery
	RepairConvexity
	Count // of the names
)

// Spellings give each name its words. In those of a list, # stands for the column's number.
type Spellings [Count]string

var inGo = Spellings{
	Label:          "ReadSettings.Label",
	Ignore:         `"#" in ReadSettings.Ignore`,
	Categorical:    `"#" in ReadSettings.Categorical`,
	Numeric:        `"#" in ReadSettings.Numeric`,
	FillMissing:    "ReadSettings.FillMissing",
	Header:         "ReadSettings.Header",
	DecimalPoint:   "ReadSettings.Decimal = '.'",
	DecimalComma:   "ReadSettings.Decimal = ','",
	SkipUnlabelled: "ReadSettings.SkipUnlabelled",
	Encoding:       "ReadSettings.Encoding",
	DayFirst:       `ReadSettings.Dates = "dmy"`,
	MonthFirst:     `ReadSettings.Dates = "mdy"`,
	YearFirst:      `ReadSettings.Dates = "ymd"`,
	CSVC:           "Settings.Type = models.CSVC",
	OneClass:       "Settings.Type = models.OneClass",
	EpsilonSVR:     "Settings.Type = models.EpsilonSVR",
	ScaleMinMax:    "Settings.Scale = data.ScaleMinMax",
	ScaleMaxAbs:    "Settings.Scale = data.ScaleMaxAbs",

	Balanced:         "Settings.Balanced",
	ClassWeights:     "Settings.ClassWeights",
	BalancedAccuracy: "Search.Metric = svm.BalancedAccuracy",
	Cost:             "Settings.Cost",
	Nu:               "Settings.Nu",
	Epsilon:          "Settings.Epsilon",
	Gamma:            "Settings.Gamma",
	Tolerance:        "Settings.Tolerance",
	CacheSize:        "Settings.CacheMB",
	FactorSize:       "Settings.FactorMB",
	Threads:          "Settings.Threads",
	TimeLimit:        "Settings.TimeLimit",
	CheckpointEvery:  "Settings.CheckpointEvery",
	RepairConvexity:  "Settings.RepairConvexity",
}

var respelled atomic.Pointer[Spellings]

// Respell sets the words of all later messages; nil restores Go's. Only a command calls it, as it starts.
func Respell(s *Spellings) { respelled.Store(s) }

func (n Name) String() string {
	if s := respelled.Load(); s != nil {
		return s[n]
	}
	return inGo[n]
}

// Join lists spelled settings: as a command line takes them, or with commas.
func Join(spelled []string) string {
	if respelled.Load() != nil {
		return strings.Join(spelled, " ")
	}
	return strings.Join(spelled, ", ")
}

// Column spells a list that holds one column, counted from 1.
func (n Name) Column(position int) string {
	return strings.Replace(n.String(), "#", strconv.Itoa(position), 1)
}
