package main

import (
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/alfpgm/alsvm/internal/format/atomicfile"
)

// readTable returns the rows of a TSV file, by the names in its first line.
func readTable(path string) ([]map[string]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma, reader.LazyQuotes = '\t', true
	records, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var rows []map[string]string
	for _, record := range records[min(1, len(records)):] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// plainFile returns path if it exists, an unpacked copy if path.gz does, and otherwise "".
func (w workshop) plainFile(path string) (string, error) {
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	file, err := os.Open(path + ".gz")
	if errors.Is(err, os.ErrNotExist) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	defer file.Close()
	plain := filepath.Join(w.folder, filepath.Base(filepath.Dir(path))+"."+filepath.Base(path))
	return plain, atomicfile.Write(plain, func(w io.Writer) error {
		unpacked, err := gzip.NewReader(file)
		if err == nil {
			_, err = io.Copy(w, unpacked)
		}
		return err
	})
}

// printRow prints a row of a Markdown table.
func printRow(cells ...string) { fmt.Printf("| %s |\n", strings.Join(cells, " | ")) }

func printHeader(cells ...string) {
	printRow(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}
