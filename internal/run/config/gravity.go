package config

// Gravity is the table [gravity].
type Gravity struct {
	Softening float64 `toml:"softening" unit:"length" doc:"The Plummer softening length."`
	Precision string  `toml:"precision" choices:"auto,double,mixed" doc:"mixed takes the distant force in single precision; auto does so where that is harmless."`
}

// Validate implements tomlkeys.Validator.
func (g *Gravity) Validate() error { return notNegative("softening", &g.Softening) }
