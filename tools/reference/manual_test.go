package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/engine"
)

// codeBlocks returns a page's fenced blocks in one language.
func codeBlocks(t *testing.T, page, language string) []string {
	t.Helper()
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	var blocks []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllSubmatch(text, -1) {
		blocks = append(blocks, string(match[1]))
	}
	return blocks
}

func TestTheExampleEffectRunsInAnotherModuleWithoutCgo(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles a program")
	}
	const page = "../../docs/writing-an-effect.md"
	clone, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	for i, source := range codeBlocks(t, page, "go") {
		name := []string{"telephone.go", "main.go", "telephone_test.go"}[i]
		if err := os.WriteFile(filepath.Join(folder, name), []byte(source), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	// The clone's sums and -mod=mod stand in for "go mod tidy", which would need the network.
	script := strings.ReplaceAll(codeBlocks(t, page, "sh")[0], "../basilar", `"$CLONE"`) +
		`cp "$CLONE/go.sum" .; export CGO_ENABLED=0; go run -mod=mod .; go test -mod=mod >&2`
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), "sh", "-ec", script)
	command.Dir, command.Env, command.Stderr = folder, append(os.Environ(), "CLONE="+clone, "GOPROXY=off", "GOWORK=off"), &complaints
	got, err := command.Output()
	if want := codeBlocks(t, page, "text")[0]; err != nil || string(got) != want {
		t.Errorf("got %v:\n%s%s\nthe page says:\n%s", err, &complaints, got, want)
	}
}

func TestEveryConfigInTheManualWorks(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md") // the pattern is well formed
	count := 0
	for _, page := range pages {
		for _, text := range codeBlocks(t, page, "toml") {
			config, err := engine.Preset("denoise")
			if err == nil {
				err = config.Decode([]byte(text))
			}
			if count++; err != nil {
				t.Errorf("%s: %v in:\n%s", page, err, text)
			}
		}
	}
	if count == 0 {
		t.Error("no config was found")
	}
}
