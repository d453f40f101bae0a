package data

import (
	"maps"
	"math"
	"slices"
	"time"
)

// A timeStep gives a timestamp as a number, and as the parts of it that vary.
// The hour and the place in the year are points on a circle, so that midnight and New Year are no gaps.
type timeStep struct {
	numberStep
	Hour    bool `json:"hour,omitempty"`
	Weekday bool `json:"weekday,omitempty"`
	Year    bool `json:"year,omitempty"`
}

const daysPerWeek, daysPerYear = 7, 365.2425

// fitTimes leaves out the parts that could only repeat the time, or be noise: the place in
// the year unless some come round again, and the weekday unless days follow within a week.
func fitTimes(c *Column, cells sample) Step {
	step := &timeStep{numberStep: *fitNumbers(c, cells).(*numberStep)}
	times := slices.Concat(cells.values, make([]float64, min(cells.zeros, 1)))
	if len(times) == 0 {
		return step
	}
	span := edgesOf(times, 0)
	const millisecond = 1e-3 / 86400
	step.Hour = span.Max-span.Min > 1 && slices.ContainsFunc(times, func(t float64) bool { return math.Abs(math.Remainder(t-times[0], 1)) > millisecond })
	step.Year = span.Max-span.Min > daysPerYear
	step.Weekday = span.Max-span.Min > daysPerWeek && medianOf(dayGaps(times)) < daysPerWeek
	return step
}

// dayGaps returns, rising, the gaps between the different days on which some times fall.
func dayGaps(times []float64) (gaps []float64) {
	seen := map[float64]bool{}
	for _, t := range times {
		seen[math.Floor(t)] = true
	}
	days := slices.Sorted(maps.Keys(seen))
	for i := 1; i < len(days); i++ {
		gaps = append(gaps, days[i]-days[i-1])
	}
	slices.Sort(gaps)
	return gaps
}

func medianOf(rising []float64) float64 { return rising[len(rising)/2] }

func (*timeStep) Tag() string { return "time" }

func (s *timeStep) suits(c *Column) bool { return c.Kind == Time && s.numberStep.suits(c) }

func (s *timeStep) features(c *Column) []Feature {
	features := s.numberStep.features(c)
	circle := func(part string) {
		features = append(features, Feature{Part: "as the cosine of its " + part, Scale: Prescaled}, Feature{Part: "as the sine of its " + part, Scale: Prescaled})
	}
	if s.Hour {
		circle("hour")
	}
	for weekday := time.Sunday; s.Weekday && weekday <= time.Saturday; weekday++ {
		features = append(features, Feature{Part: "is a " + weekday.String(), Scale: Indicator})
	}
	if s.Year {
		circle("place in the year")
	}
	return features
}

// Parts names what the features tell.
func (s *timeStep) Parts() []string {
	parts := []string{"the time"}
	if s.Hour {
		parts = append(parts, "the hour")
	}
	if s.Weekday {
		parts = append(parts, "the weekday")
	}
	if s.Year {
		parts = append(parts, "the place in the year")
	}
	return parts
}

func (s *timeStep) append(dst *Row, first int32, c Cell) {
	s.numberStep.append(dst, first, c)
	if c.Missing {
		return
	}
	next := first + 1
	if s.Indicator {
		next++
	}
	if s.Hour {
		putTurn(dst, next, c.Number)
		next += 2
	}
	if s.Weekday {
		weekday := (int64(math.Floor(c.Number)) + int64(time.Thursday)) % daysPerWeek // on which 1970 began
		put(dst, next+int32(weekday+daysPerWeek)%daysPerWeek, 1)
		next += daysPerWeek
	}
	if s.Year {
		putTurn(dst, next, c.Number/daysPerYear)
	}
}

func putTurn(dst *Row, first int32, turns float64) {
	sine, cosine := math.Sincos(2 * math.Pi * (turns - math.Floor(turns)))
	put(dst, first, cosine)
	put(dst, first+1, sine)
}
