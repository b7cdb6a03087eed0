// Package opaque carries an internal contract through a public package. A program
// outside Firn can hold such a value but not look inside it, so the contract stays
// free to change.
package opaque

import "io"

// Value hides a T.
type Value[T any] struct{ hidden T }

// Wrap hides a value.
func Wrap[T any](value T) Value[T] { return Value[T]{value} }

// Unwrap returns what a Value hides.
func Unwrap[T any](value Value[T]) T { return value.hidden }

// Unwrapped is Unwrap for the results of a function that may fail.
func Unwrapped[T any](value Value[T], err error) (T, error) { return value.hidden, err }

// Close releases the hidden value, if it holds anything.
func (v Value[T]) Close() error {
	if closer, ok := any(v.hidden).(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
