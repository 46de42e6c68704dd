package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// bounded is the value of a flag that takes a whole number within limits.
type bounded struct {
	value       *int
	least, most int
}

func (b bounded) String() string { return strconv.Itoa(*b.value) }
func (bounded) Type() string     { return "int" }

func (b bounded) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < b.least || n > b.most {
		return fmt.Errorf("give a whole number from %d to %d", b.least, b.most)
	}
	*b.value = n
	return nil
}

// choice is the value of a flag that takes one of a few words.
type choice struct {
	value *string
	words []string
}

func (c choice) String() string { return *c.value }
func (choice) Type() string     { return "NAME" }

func (c choice) Set(text string) error {
	if text = strings.ToLower(text); !slices.Contains(c.words, text) {
		return fmt.Errorf("choose %s", oneOf(c.words))
	}
	*c.value = text
	return nil
}

func oneOf(words []string) string {
	return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
}

// choiceFlag declares a flag that takes one of two words or more. The first is its default.
func choiceFlag(flags *pflag.FlagSet, name, usage string, words ...string) *string {
	value := words[0]
	flags.Var(choice{&value, words}, name, usage+" "+oneOf(words))
	return &value
}

// The formats that every command prints.
const (
	textFormat  = "text"
	jsonFormat  = "json"
	latexFormat = "latex"
)

// formatFlag declares --format, with any further formats that the command has.
func formatFlag(flags *pflag.FlagSet, more ...string) *string {
	return choiceFlag(flags, "format", "print", append([]string{textFormat, jsonFormat, latexFormat}, more...)...)
}
