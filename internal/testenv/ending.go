package testenv

import "cmp"

// Ending runs work on a goroutine of its own, and gives its panic's value, "returned", or nil for Goexit.
func Ending(work func()) any {
	end := make(chan any)
	go func() {
		var how any
		defer func() { end <- cmp.Or(recover(), how) }()
		work()
		how = "returned"
	}()
	return <-end
}
