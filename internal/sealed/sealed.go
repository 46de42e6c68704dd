// Package sealed lets a public package hand out an internal value without exporting its fields,
// which would then be promised for good.
package sealed

// Box is the underlying type of a public handle: type Scheme sealed.Box[model.Scheme].
type Box[T any] struct{ content *T }

// Wrap returns the handle of type H that holds content.
func Wrap[H ~struct{ content *T }, T any](content *T) H { return H{content} }

// Open returns what a handle holds.
func Open[H ~struct{ content *T }, T any](handle H) *T { return Box[T](handle).content }
