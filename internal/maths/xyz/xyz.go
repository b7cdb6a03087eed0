// Package xyz is 3-vectors and 3×3 matrices as structs, which Go keeps in
// registers as it does not keep arrays. It serves the scalar inner loops; package
// vec serves the arrays that everything else passes about.
package xyz

import "math"

// Vec is a vector in three dimensions.
type Vec struct{ X, Y, Z float64 }

// At returns vector i of a flat slice.
func At(flat []float64, i int) Vec {
	p := flat[3*i:][:3]
	return Vec{p[0], p[1], p[2]}
}

// Of converts an array.
func Of(a [3]float64) Vec { return Vec{a[0], a[1], a[2]} }

// Put stores v as vector i of a flat slice.
func (v Vec) Put(flat []float64, i int) {
	p := flat[3*i:][:3]
	p[0], p[1], p[2] = v.X, v.Y, v.Z
}

// Array returns the components of v.
func (v Vec) Array() [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

// Add returns v + w.
func (v Vec) Add(w Vec) Vec { return Vec{v.X + w.X, v.Y + w.Y, v.Z + w.Z} }

// Sub returns v − w.
func (v Vec) Sub(w Vec) Vec { return Vec{v.X - w.X, v.Y - w.Y, v.Z - w.Z} }

// Scale returns s·v.
func (v Vec) Scale(s float64) Vec { return Vec{s * v.X, s * v.Y, s * v.Z} }

// Plus returns v + s·w.
func (v Vec) Plus(s float64, w Vec) Vec { return Vec{v.X + s*w.X, v.Y + s*w.Y, v.Z + s*w.Z} }

// Dot returns v·w.
func (v Vec) Dot(w Vec) float64 { return v.X*w.X + v.Y*w.Y + v.Z*w.Z }

// Cross returns v × w.
func (v Vec) Cross(w Vec) Vec {
	return Vec{v.Y*w.Z - v.Z*w.Y, v.Z*w.X - v.X*w.Z, v.X*w.Y - v.Y*w.X}
}

// Norm returns the length of v.
func (v Vec) Norm() float64 { return math.Sqrt(v.Dot(v)) }

// Unit returns the direction of v, or zero if it has none.
func (v Vec) Unit() Vec {
	if norm := v.Norm(); norm > 0 {
		return v.Scale(1 / norm)
	}
	return Vec{}
}

// Angle returns the angle between v and w, accurately even near 0 and π.
func (v Vec) Angle(w Vec) float64 { return math.Atan2(v.Cross(w).Norm(), v.Dot(w)) }

// Mat is a 3×3 matrix, by rows.
type Mat struct{ X, Y, Z Vec }

// Diagonal returns s times the identity.
func Diagonal(s float64) Mat { return Mat{Vec{X: s}, Vec{Y: s}, Vec{Z: s}} }

// Outer returns v·wᵀ.
func Outer(v, w Vec) Mat { return Mat{w.Scale(v.X), w.Scale(v.Y), w.Scale(v.Z)} }

// Apply returns m·v.
func (m Mat) Apply(v Vec) Vec { return Vec{m.X.Dot(v), m.Y.Dot(v), m.Z.Dot(v)} }

// Scale returns s·m.
func (m Mat) Scale(s float64) Mat { return Mat{m.X.Scale(s), m.Y.Scale(s), m.Z.Scale(s)} }

// Plus returns m + s·n.
func (m Mat) Plus(s float64, n Mat) Mat {
	return Mat{m.X.Plus(s, n.X), m.Y.Plus(s, n.Y), m.Z.Plus(s, n.Z)}
}

// Transpose returns mᵀ.
func (m Mat) Transpose() Mat {
	return Mat{Vec{m.X.X, m.Y.X, m.Z.X}, Vec{m.X.Y, m.Y.Y, m.Z.Y}, Vec{m.X.Z, m.Y.Z, m.Z.Z}}
}

// Turn is a rotation about the z axis.
type Turn struct{ Sin, Cos float64 }

// TurnBy returns the anticlockwise rotation by an angle in radians.
func TurnBy(angle float64) Turn {
	sin, cos := math.Sincos(angle)
	return Turn{sin, cos}
}

// Apply rotates v.
func (t Turn) Apply(v Vec) Vec { return Vec{t.Cos*v.X - t.Sin*v.Y, t.Sin*v.X + t.Cos*v.Y, v.Z} }

// Undo rotates v back.
func (t Turn) Undo(v Vec) Vec { return Turn{-t.Sin, t.Cos}.Apply(v) }

// Tensor returns R·m·Rᵀ for the rotation R.
func (t Turn) Tensor(m Mat) Mat {
	for range 2 {
		m = Mat{t.Apply(m.X), t.Apply(m.Y), t.Apply(m.Z)}.Transpose()
	}
	return m
}
