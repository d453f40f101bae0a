package atomicfile

import (
	"io/fs"
	"os"
)

const (
	others         fs.FileMode = 0o007
	groupAndOthers fs.FileMode = 0o077
)

// Readers are those who may read some data, and so what is made of it: anyone, one group, or the user alone.
// The zero value is anyone.
type Readers struct {
	denied fs.FileMode
	group  int // if only others are denied
}

// ReadersOf returns those who may read all of the files, by their modes. It passes over a file that is not there.
func ReadersOf(paths ...string) (r Readers) {
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil || info.Mode()&0o044 == 0o044 {
			continue
		}
		if info.Mode()&0o040 == 0 || hasAccessList(path) || r.denied != 0 && r.group != groupOf(info) {
			return Readers{denied: groupAndOthers}
		}
		r = Readers{others, groupOf(info)}
	}
	return r
}

// excess returns the bits of a file's mode that give rights to more than the readers.
// With an access list, the group's bits bound the rights of all whom it names.
func (r Readers) excess(path string, info fs.FileInfo) fs.FileMode {
	if r.denied == others && (groupOf(info) != r.group || hasAccessList(path)) {
		return info.Mode() & groupAndOthers
	}
	return info.Mode() & r.denied
}
