package engine

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/mask"
)

// fold returns a name as it is declared, however it was typed.
func fold(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

func parseValue(p mask.Parameter, text, folder string) (value, error) {
	switch p.Kind {
	case mask.Real, mask.Whole:
		number, err := parseInRange(p, text)
		return value{number: number}, err
	case mask.Choice:
		i := p.ChoiceIndex(text)
		if i < 0 {
			return value{}, unknown(p.Name, fold(text), p.Choices)
		}
		return value{float64(i), p.Choices[i]}, nil
	case mask.Path:
		path, err := absolutePath(text, folder)
		if err != nil {
			return value{}, fmt.Errorf("%s: %w", p.Name, err)
		}
		text = path
	case mask.Text:
	}
	return value{text: text}, checkText(p.Name, text)
}

func parseInRange(p mask.Parameter, text string) (float64, error) {
	number, err := parseNumber(strings.TrimSuffix(fold(text), fold(p.Unit)))
	want := "a number"
	if p.Kind == mask.Whole {
		want = "a whole number"
	}
	want = fmt.Sprintf("%s must be %s from %g to %g, not %q", p.Name, want, p.Min, p.Max, text)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%s: %w", want, err)
	case number < p.Min || number > p.Max || p.Kind == mask.Whole && number != math.Round(number):
		return 0, errors.New(want)
	}
	return number, nil
}

// parseNumber reads a finite decimal number, which may have a decimal comma or a typeset minus.
func parseNumber(text string) (float64, error) {
	text = strings.NewReplacer("−", "-", "–", "-").Replace(strings.TrimSpace(text))
	if whole, fraction, ok := strings.Cut(text, ","); ok {
		if len(fraction) == 3 && strings.Trim(whole, "+-0") != "" {
			return 0, fmt.Errorf("the comma is ambiguous; write %s%s or %s.%s", whole, fraction, whole, fraction)
		}
		text = whole + "." + fraction
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		return 0, errors.New("write it like 3 or -2.5")
	}
	return number, nil
}

// parseLatency reads "20ms", "20 ms", "0.02 s" or a bare number of milliseconds.
func parseLatency(text string) (time.Duration, error) {
	digits := strings.TrimRightFunc(fold(text), unicode.IsLetter)
	unit, known := map[string]time.Duration{
		"": time.Millisecond, "ms": time.Millisecond, "msec": time.Millisecond,
		"s": time.Second, "sec": time.Second, "us": time.Microsecond, "µs": time.Microsecond,
	}[fold(text)[len(digits):]]
	number, err := parseNumber(digits)
	if !known || err != nil || math.Abs(number) > 1e9 {
		return 0, fmt.Errorf("latency must be a time such as 20ms or 7.5ms, not %q", text)
	}
	latency := time.Duration(math.Round(number * float64(unit)))
	_, err = blockproc.Plan(MaxRateHz, latency, blockproc.MaxLength, 0)
	return latency, err
}

func parseBlock(text string) (int, error) {
	number, err := parseNumber(text)
	if err != nil || number != math.Round(number) || math.Abs(number) > math.MaxInt32 {
		return 0, fmt.Errorf("block must be a number of samples such as 8192, or 0 to let the effects choose, not %q", text)
	}
	if number != 0 {
		_, err = blockproc.Plan(MaxRateHz, defaultLatency, int(number), 0)
	}
	return int(number), err
}

// parseChain reads names between commas or spaces, with or without TOML's brackets and quotes.
func parseChain(text string) ([]string, error) {
	chain := strings.FieldsFunc(fold(text), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(`,[]"'`, r)
	})
	_, err := Config{Chain: chain}.definitions()
	return chain, err
}

// absolutePath anchors a path, so that it still holds when the config is saved elsewhere.
func absolutePath(path, folder string) (string, error) {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		home, err := os.UserHomeDir()
		return filepath.Join(home, rest), err
	}
	if path == "" || filepath.IsAbs(path) {
		return path, nil
	}
	return filepath.Abs(filepath.Join(folder, path))
}

// checkText refuses what came from a legacy code page, whose letters can only be guessed.
func checkText(key, text string) error {
	if strings.ContainsRune(text, utf8.RuneError) {
		return fmt.Errorf("%q holds letters in an unknown encoding; use UTF-8", key)
	}
	return nil
}
