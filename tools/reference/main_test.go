package main

import (
	"bytes"
	"os"
	"testing"
)

func TestReferenceIsCurrent(t *testing.T) {
	want, err := page()
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile("../../docs/parameters.md"); err != nil || !bytes.Equal(got, want) {
		t.Errorf("docs/parameters.md is stale (%v); run make docs and commit the result", err)
	}
}
