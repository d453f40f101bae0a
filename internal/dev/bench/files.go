package main

import (
	"bytes"
	"compress/gzip"
	"embed"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

//go:embed runs/*.tsv tables.tsv peers/*.py
var builtIn embed.FS

// A row is a line of a TSV file, by the names in its first line.
type row map[string]string

// readRows reads a TSV file, from the disk or from builtIn. A short line's last cells are empty.
func readRows(read func(string) ([]byte, error), path string) ([]row, error) {
	content, err := read(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(bytes.NewReader(content))
	reader.Comma, reader.LazyQuotes, reader.FieldsPerRecord = '\t', true, -1
	records, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var rows []row
	for _, record := range records[min(1, len(records)):] {
		r := row{}
		for i := range min(len(record), len(records[0])) {
			r[records[0][i]] = record[i]
		}
		rows = append(rows, r)
	}
	return rows, nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// plainFile returns path if it exists, an unpacked copy of the given name if path.gz does, and otherwise "".
func (w workshop) plainFile(path, name string) (string, error) {
	if isFile(path) {
		return path, nil
	}
	file, err := os.Open(path + ".gz")
	if errors.Is(err, os.ErrNotExist) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	var content []byte
	if err == nil {
		content, err = io.ReadAll(unpacked)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", file.Name(), err)
	}
	return w.path(name), os.WriteFile(w.path(name), content, 0o600)
}

// findCommands returns an error if the program of any command is missing. A command may be empty.
func findCommands(commands ...string) (err error) {
	for _, command := range commands {
		if words := strings.Fields(command); len(words) > 0 {
			_, missing := exec.LookPath(words[0])
			err = errors.Join(err, missing)
		}
	}
	return err
}

// keepLines copies the lines that keep accepts, by their number from 0 and their count, to a file of the given name.
func (w workshop) keepLines(path, name string, keep func(line, lines int) bool) (string, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	var kept []byte
	number, count := 0, bytes.Count(content, []byte("\n"))
	for line := range bytes.Lines(content) {
		if keep(number, count) {
			kept = append(kept, line...)
		}
		number++
	}
	return w.path(name), os.WriteFile(w.path(name), kept, 0o600)
}

// script returns the command that runs a script of the peers folder, if Python has the modules that it imports.
func (w workshop) script(python, name string) ([]string, error) {
	source, err := builtIn.ReadFile("peers/" + name)
	if err == nil {
		err = os.WriteFile(w.path(name), source, 0o600)
	}
	if err != nil {
		return nil, err
	}
	if _, err := w.measure(job{command: []string{python, w.path(name), "--help"}}); err != nil {
		return nil, fmt.Errorf("%s cannot import what %s needs; --python names another interpreter", python, filepath.Join("peers", name))
	}
	return []string{python, w.path(name)}, nil
}
