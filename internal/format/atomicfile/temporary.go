package atomicfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"sync"
)

// temporaries are the files of the writes in progress.
var temporaries = struct {
	sync.RWMutex // held for reading while one is created or put in place
	abandoned    bool
	files        sync.Map // its keys are *os.File
}{}

var errAbandoned = errors.New("the program is ending")

// Abandon is for a program that is about to die. It waits for any file that is being put
// in place, removes the temporary files of other writes, and makes those and all later ones fail.
func Abandon() {
	temporaries.Lock()
	defer temporaries.Unlock()
	temporaries.abandoned = true
	for file := range temporaries.files.Range {
		discard(file.(*os.File))
	}
}

func unlessAbandoned(act func() error) error {
	temporaries.RLock()
	defer temporaries.RUnlock()
	if temporaries.abandoned {
		return errAbandoned
	}
	return act()
}

func createTemporary(folder string, mode fs.FileMode) (file *os.File, err error) {
	err = unlessAbandoned(func() error {
		file, err = os.OpenFile(folder+".alsvm-"+rand.Text()+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
		if err == nil {
			temporaries.files.Store(file, nil)
		}
		return err
	})
	return file, err
}

// discard takes a file that may be closed, or renamed, already.
func discard(file *os.File) {
	_ = file.Close() // Windows removes no open file
	_ = os.Remove(file.Name())
	temporaries.files.Delete(file)
}
