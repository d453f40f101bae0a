//go:build !unix

package main

import "os/exec"

func killWithChildren(*exec.Cmd) {}
