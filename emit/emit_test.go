package emit

import (
	"go/ast"
	"go/parser"
	"go/token"
	"strconv"
	"strings"
	"testing"

	"github.com/expogen/expogen/derive"
	"github.com/expogen/expogen/scheme"
)

// The files of package generated show the output, and integration_test compiles and runs every form.

func planOf(t *testing.T, text string) derive.Plan {
	t.Helper()
	s, err := scheme.Lookup(text)
	if err != nil {
		if s, err = scheme.Read(strings.NewReader(text), "test", scheme.Layout{}); err != nil {
			t.Fatal(err)
		}
	}
	p, err := derive.New(s, 0)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestARefusalNamesTheWayOut(t *testing.T) {
	for _, c := range []struct {
		scheme string
		opt    Options
		want   string
	}{
		{"complex4", Options{}, "add --complex"},
		{"bct-cf6-4-complex", Options{Complex: true, SkewHermitian: true}, "leave out --skew-hermitian"},
		{"cf4", Options{Form: Flows}, "use --form dense, terms or operator"},
		{"cf4", Options{Form: Terms, Dim: 2}, "use --form dense"},
		{"cf4", Options{Form: "sparse"}, "choose dense, terms"},
		{"cf4", Options{Dim: 17}, "leave it out"},
		{"magnus6", Options{Form: Operator}, "such as cf8"},
		{"strang", Options{Form: Terms}, "use --form flows or dense"},
		{"strang", Options{Dim: 2}, "--form dense"},
		{"strang", Options{Forcing: true}, "add g(t) to the flow of A"},
		{"strang", Options{SkewHermitian: true}, "use --form dense"},
		{"exp(A/2 + B/3) exp(A/2 + 2*B/3)", Options{}, "holds both A and B, and a flow advances one part; use --form dense"},
		{"cf4", Options{Type: "my stepper"}, "--type"},
		{"cf4", Options{Type: "stage"}, "--type"},
		{"cf4", Options{Type: "a"}, "--type"},
		{"cf4", Options{Type: "float64"}, "--type"},
		{"cf4", Options{Package: "func"}, "--package"},
	} {
		if c.opt.Package == "" {
			c.opt.Package = "p"
		}
		if _, err := Stepper(planOf(t, c.scheme), c.opt); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %+v: got %v, want %q", c.scheme, c.opt, err, c.want)
		}
	}
}

func TestTextFromAFileStaysInComments(t *testing.T) {
	text := "x\n*/\nfunc init() { panic(1) }\n//go:generate false\r//line a:1\n" + strings.Repeat(" +build ignore", 40)
	p := planOf(t, "scheme = \"exp(A1)\"\nname = \"*/ func\"\nsource = "+strconv.Quote(text))
	source, err := Stepper(p, Options{Package: "p", Command: text + "\ufeff\x00"})
	if err != nil {
		t.Fatal(err)
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", source, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	if !ast.IsGenerated(file) || !strings.Contains(string(source), "Source: x */ func init()") {
		t.Errorf("the header or the source is missing:\n%s", source)
	}
	for line := range strings.Lines(string(source)) {
		for _, start := range []string{"func init", "//go:", "//line", "// +build"} {
			if strings.HasPrefix(line, start) {
				t.Errorf("text escaped: %s", line)
			}
		}
	}
}
