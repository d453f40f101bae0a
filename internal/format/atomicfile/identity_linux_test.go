package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

const someone, another = 12345, 12346

// oldFile returns a file that holds "old", alone in a folder that all may enter.
func oldFile(t *testing.T, folderMode, mode fs.FileMode) string {
	folder := t.TempDir()
	path := filepath.Join(folder, "file")
	must(t, errors.Join(os.WriteFile(path, []byte("old"), 0o600), os.Chmod(path, mode), os.Chmod(folder, folderMode), os.Chmod(filepath.Dir(folder), 0o755)))
	return path
}

func expectContent(t *testing.T, path, want string) {
	t.Helper()
	left, _ := filepath.Glob(filepath.Join(filepath.Dir(path), ".alsvm-*"))
	if got, err := os.ReadFile(path); string(got) != want || len(left) > 0 {
		t.Errorf("the file holds %.20q, want %q (%v); beside it lie %v", got, want, err, left)
	}
}

// expectRewritten fails a write, and then makes the file longer and shorter.
func expectRewritten(t *testing.T, path string) {
	t.Helper()
	identity := func() [3]uint32 {
		var s syscall.Stat_t
		must(t, syscall.Stat(path, &s))
		return [3]uint32{s.Uid, s.Gid, s.Mode}
	}
	before := identity()
	must(t, check(path))
	if err := Write(path, Readers{}, writing("half", syscall.EIO)); !errors.Is(err, syscall.EIO) {
		t.Errorf("error %v", err)
	}
	expectContent(t, path, "old")
	must(t, WriteDurably(path, Readers{}, writing("much longer", nil)))
	expectContent(t, path, "much longer")
	must(t, Write(path, Readers{}, writing("new", nil)))
	expectContent(t, path, "new")
	if after := identity(); after != before {
		t.Errorf("owner, group and mode went from %v to %v", before, after)
	}
}

func needRoot(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("needs root")
	}
}

func becomeSomeone(t *testing.T) {
	if err := syscall.Seteuid(someone); err != nil {
		t.Skip("cannot change the user: ", err)
	}
	t.Cleanup(func() { must(t, syscall.Seteuid(0)) })
}

func TestAReadOnlyFileIsRefused(t *testing.T) {
	path := oldFile(t, 0o777, 0o444)
	for _, err := range []error{check(path), Write(path, Readers{}, writing("new", nil))} {
		if !errors.Is(err, fs.ErrPermission) || !strings.Contains(err.Error(), "read-only") {
			t.Errorf("error %v", err)
		}
	}
	expectContent(t, path, "old")
}

func TestHardLinksStayOneFile(t *testing.T) {
	path := oldFile(t, 0o700, 0o640)
	must(t, os.Link(path, path+"2"))
	expectRewritten(t, path)
	expectContent(t, path+"2", "new")
}

func TestAnAccessListIsKept(t *testing.T) {
	// The version, then a tag, rights and an id for the owner, user 7, the group, the mask and others.
	const none = "\xff\xff\xff\xff"
	const list = "\x02\x00\x00\x00" + "\x01\x00\x06\x00" + none + "\x02\x00\x06\x00\x07\x00\x00\x00" + "\x04\x00\x00\x00" + none + "\x10\x00\x06\x00" + none + "\x20\x00\x00\x00" + none
	path := oldFile(t, 0o700, 0o600)
	if err := syscall.Setxattr(path, "system.posix_acl_access", []byte(list), 0); err != nil {
		t.Skip("needs access lists: ", err)
	}
	expectRewritten(t, path)
	if !hasAccessList(path) {
		t.Error("the list is gone")
	}
}

func TestAnotherUsersFile(t *testing.T) {
	needRoot(t)
	theirs := func(t *testing.T, folderMode, mode fs.FileMode) string {
		path := oldFile(t, folderMode, mode)
		if err := os.Chown(path, another, another); err != nil {
			t.Skip("cannot change the owner: ", err)
		}
		return path
	}
	t.Run("stays theirs if root writes it", func(t *testing.T) { expectRewritten(t, theirs(t, 0o755, 0o640)) })
	for name, mode := range map[string]fs.FileMode{"a sticky": 0o777 | fs.ModeSticky, "an open": 0o777, "a closed": 0o755} {
		t.Run("is written in "+name+" folder", func(t *testing.T) {
			path := theirs(t, mode, 0o666)
			becomeSomeone(t)
			expectRewritten(t, path)
		})
	}
	t.Run("is written with no folder for a temporary file", func(t *testing.T) {
		path := theirs(t, 0o755, 0o666)
		t.Setenv("TMPDIR", filepath.Dir(path))
		becomeSomeone(t)
		must(t, Write(path, Readers{}, writing("n", nil)))
		expectContent(t, path, "n")
	})
	t.Run("is refused without the right", func(t *testing.T) {
		path := theirs(t, 0o777, 0o644)
		becomeSomeone(t)
		if err := check(path); !errors.Is(err, fs.ErrPermission) {
			t.Errorf("error %v", err)
		}
	})
}

// The test runs itself again, with a file of a small disk mounted on the output.
func TestAMountedFile(t *testing.T) {
	if path := os.Getenv("MOUNTED_FILE"); path != "" {
		if err := Write(path, Readers{}, writing(strings.Repeat("x", 1<<20), nil)); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("error %v", err)
		}
		expectRewritten(t, path)
		return
	}
	const mount = `mount -t tmpfs -o size=128k none "$1" && printf old >"$1/file" && mount --bind "$1/file" "$MOUNTED_FILE"`
	t.Setenv("MOUNTED_FILE", oldFile(t, 0o700, 0o600))
	if output, err := exec.Command("unshare", "--mount", "sh", "-c", mount, "sh", t.TempDir()).CombinedOutput(); err != nil {
		t.Skipf("cannot mount: %v: %s", err, output)
	}
	if output, err := exec.Command("unshare", "--mount", "sh", "-c", mount+` && exec "$0" -test.run '^TestAMountedFile$'`, os.Args[0], t.TempDir()).CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
}
