// Package chart draws curves on two logarithmic axes, as SVG or PNG.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is a log-log plot.
type Chart struct {
	Title, XLabel, YLabel string
	Curves                []Curve
}

// Curve is one line. Points that a logarithmic axis cannot show are left out.
type Curve struct {
	Name   string
	Points plotter.XYs
	// Marked points get a large mark.
	Marked plotter.XYs
	Dashed bool
	// Guide makes it a grey line without marks.
	Guide bool
}

// Format returns "svg" or "png", by the ending of a file's name.
func Format(file string) (string, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(file), "."))
	if format != "svg" && format != "png" {
		return "", fmt.Errorf("%s: the name of a plot must end in .svg or .png", file)
	}
	return format, nil
}

// The colours of Okabe and Ito, which colour-blind readers can tell apart.
var (
	colours = []color.RGBA{{0, 114, 178, 255}, {0, 158, 115, 255}, {213, 94, 0, 255}, {230, 159, 0, 255}, {204, 121, 167, 255}, {86, 180, 233, 255}}
	shapes  = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}}
)

const width, height, legendWidth, margin = 560, 330, 165, 8

// Render returns the picture in a format that [Format] names.
func (c *Chart) Render(format string) ([]byte, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = printable(c.Title), c.XLabel, c.YLabel
	p.Title.Padding = margin
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{230}, color.Gray{230}
	p.Add(grid)
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.YOffs, legend.Padding = true, true, -25, 3
	for i, curve := range c.Curves {
		curve.addTo(p, &legend, i)
	}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		if axis.Min > axis.Max {
			return nil, fmt.Errorf("%s: there is nothing to draw", c.Title)
		}
		axis.Min, axis.Max = axis.Min/1.2, axis.Max*1.2
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	}
	sans := func(size vg.Length) font.Font { return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size} }
	p.Title.TextStyle.Font, legend.TextStyle.Font = sans(12), sans(9)
	p.X.Label.TextStyle.Font, p.Y.Label.TextStyle.Font = sans(10), sans(10)
	p.X.Tick.Label.Font, p.Y.Tick.Label.Font = sans(9), sans(9)

	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	p.Draw(draw.Crop(whole, margin, -legendWidth-margin, margin, -margin))
	legend.Draw(draw.Crop(whole, width-legendWidth, 0, 0, -margin))
	var picture bytes.Buffer
	_, err := canvas.WriteTo(&picture)
	return picture.Bytes(), err
}

func (c *Curve) addTo(p *plot.Plot, legend *plot.Legend, index int) {
	line := &plotter.Line{XYs: visible(c.Points), LineStyle: draw.LineStyle{Color: colours[index%len(colours)], Width: 1.2}}
	if len(line.XYs) == 0 {
		return
	}
	if c.Dashed {
		line.Dashes = []vg.Length{4, 2}
	}
	p.Add(line)
	if c.Guide {
		line.Color, line.Width = color.Gray{90}, 0.8
		legend.Add(printable(c.Name), line)
		return
	}
	style := draw.GlyphStyle{Color: line.Color, Radius: 1.6, Shape: shapes[index%len(shapes)]}
	marks := &plotter.Scatter{XYs: line.XYs, GlyphStyle: style}
	style.Radius = 3.4
	p.Add(marks, &plotter.Scatter{XYs: visible(c.Marked), GlyphStyle: style})
	legend.Add(printable(c.Name), line, marks)
}

func visible(points plotter.XYs) (shown plotter.XYs) {
	for _, p := range points {
		if p.X > 0 && p.Y > 0 && !math.IsInf(p.X+p.Y, 0) {
			shown = append(shown, p)
		}
	}
	return shown
}

// printable fits a user's text on one line, without the control characters that XML forbids.
func printable(text string) string {
	const longest = 64
	runes := []rune(strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) }), " "))
	if len(runes) > longest {
		return string(runes[:longest-1]) + "…"
	}
	return string(runes)
}

// decades labels at most nine powers of ten, and the multiples 2 and 5 too on a short axis.
func decades(low, high float64) (ticks []plot.Tick) {
	span := math.Log10(high / low)
	every := int(span/9) + 1
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power++ {
		for digit := 1; digit == 1 || digit < 10 && every == 1; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			if digit == 1 && power%every == 0 || span < 2 && (digit == 2 || digit == 5) {
				tick.Label = fmt.Sprintf("%de%d", digit, power)
				if -2 <= power && power <= 2 && span < 6 {
					tick.Label = fmt.Sprintf("%.3g", tick.Value)
				}
			}
			if low <= tick.Value && tick.Value <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}
