package cli

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

// A statusLine shows a long run's progress on a terminal. A nil one shows nothing.
type statusLine struct {
	start, next time.Time
	width       int // of the text on show
}

func newStatusLine(quiet bool) *statusLine {
	if quiet || !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	return &statusLine{start: time.Now(), next: time.Now().Add(time.Second)}
}

func (s *statusLine) show(describe func() string) {
	if s == nil || time.Now().Before(s.next) {
		return
	}
	s.next = time.Now().Add(200 * time.Millisecond)
	line := fmt.Sprintf("%v  %s", time.Since(s.start).Round(time.Second), describe())
	fmt.Fprintf(os.Stderr, "\r%-*s", s.width, line)
	s.width = max(s.width, len(line))
}

func (s *statusLine) clear() {
	if s != nil && s.width > 0 {
		fmt.Fprintf(os.Stderr, "\r%*s\r", s.width, "")
	}
}

// showBar estimates the time left from the pace so far.
func (s *statusLine) showBar(done, total int) {
	const width = 30
	s.show(func() string {
		bar := fmt.Sprintf("[%-*s] %d%%", width, strings.Repeat("=", width*done/max(total, done, 1)), 100*done/max(total, done, 1))
		if done == 0 || done >= total {
			return bar
		}
		left := time.Duration(float64(time.Since(s.start)) * float64(total-done) / float64(done))
		return fmt.Sprintf("%s, about %v left", bar, left.Round(time.Second))
	})
}

// warnUnsaved may come while a status line is on show, and then covers it.
func warnUnsaved(err error) {
	if term.IsTerminal(int(os.Stderr.Fd())) {
		fmt.Fprint(os.Stderr, "\r")
	}
	warnf("%w; the run goes on, and will try the checkpoint again", err)
}
