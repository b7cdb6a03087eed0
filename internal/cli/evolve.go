package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/physics/stellar"
	"github.com/firn-nbody/firn/internal/run"
)

// evolution is what firn evolve is asked for.
type evolution struct {
	stellar.Config
	mass, companion, period, eccentricity, end float64
	seed                                       int64
}

// evolveCommand prints the life of a star or a binary.
func evolveCommand() *cobra.Command {
	var e evolution
	var supernovae string
	var noKicks, noWinds bool
	e.SetDefaults()
	command := &cobra.Command{
		Use:   "evolve --mass MSUN",
		Short: "Print the evolution of one star or binary as CSV",
		Example: "  firn evolve --mass 5 --metallicity 0.002 --recipe modern --end 15000\n" +
			"  firn evolve --mass 5 --companion 2 --period 300 --eccentricity 0.1 --no-kicks --end 500",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			given := command.Flags().Changed
			e.Kicks, e.Winds = !noKicks, !noWinds
			if given("supernovae") {
				e.Supernovae = &supernovae
			}
			if err := e.check(given); err != nil {
				return run.BadInput(err)
			}
			out := bufio.NewWriter(command.OutOrStdout())
			write := e.writeStar
			if given("companion") {
				write = e.writeBinary
			}
			return errors.Join(write(command.Context(), out), out.Flush())
		},
	}
	flags := command.Flags()
	flags.Float64Var(&e.mass, "mass", 0, "the initial mass in `MSUN`, from 0.08 to 150")
	flags.Float64Var(&e.companion, "companion", 0, "the initial mass of a second star, in `MSUN`")
	flags.Float64Var(&e.period, "period", 0, "the binary's initial period in `DAYS`")
	flags.Float64Var(&e.eccentricity, "eccentricity", 0, "its initial eccentricity `E`")
	flags.Float64Var(&e.end, "end", 15000, "the last age, in `MYR`")
	flags.Float64Var(&e.Metallicity, "metallicity", e.Metallicity, "the mass fraction `Z` of metals, from 0.0001 to 0.03")
	flags.StringVar(&e.Recipe, "recipe", e.Recipe, "the `NAME` of the winds and remnants: modern or original")
	flags.StringVar(&supernovae, "supernovae", "rapid", "the `KIND` of explosion in the modern recipe: rapid or delayed")
	flags.Float64Var(&e.EnvelopeAlpha, "envelope-alpha", e.EnvelopeAlpha, "the efficiency `ALPHA` of expelling a common envelope")
	flags.Float64Var(&e.EnvelopeLambda, "envelope-lambda", e.EnvelopeLambda, "the structure factor `LAMBDA` of that envelope")
	flags.BoolVar(&noKicks, "no-kicks", false, "give remnants no natal kicks")
	flags.BoolVar(&noWinds, "no-winds", false, "let stars keep their mass until they die")
	flags.Int64Var(&e.seed, "seed", 1, "the seed `N` of kicks, and of the orbital phases of supernovae")
	_ = command.MarkFlagRequired("mass")
	command.MarkFlagsRequiredTogether("companion", "period")
	return command
}

func (e *evolution) check(given func(flag string) bool) error {
	err := cmp.Or(setting.Within("mass", &e.mass, stellar.MinMass, stellar.MaxMass), setting.Within("end", &e.end, 0, stellar.MaxAge), e.Validate())
	if given("companion") {
		err = cmp.Or(err, setting.Within("companion", &e.companion, stellar.MinMass, stellar.MaxMass),
			setting.Within("period", &e.period, 1e-4, 1e12), setting.Within("eccentricity", &e.eccentricity, 0, 0.999999))
	} else if given("eccentricity") {
		err = cmp.Or(err, setting.Bad("eccentricity", "needs --companion and --period"))
	}
	if bad, ok := errors.AsType[*setting.Error](err); ok {
		bad.Key = "--" + strings.ReplaceAll(bad.Key, "_", "-")
	}
	return err
}

func (e *evolution) start(masses ...float64) (*stellar.Model, [2]stellar.Star) {
	physics := e.Physics()
	physics.Detailed = true
	model := stellar.New(physics)
	var stars [2]stellar.Star
	for k, mass := range masses {
		stars[k] = model.Born(mass)
		stars[k].Seed = [2]uint64{uint64(e.seed), uint64(k)}
	}
	return model, stars
}

// look returns log L and log R as CSV, which are empty where no star is left.
func look(s *stellar.Star) string {
	if s.Type == stellar.Nothing {
		return ","
	}
	return fmt.Sprintf("%.5f,%.5f", math.Log10(s.Luminosity), math.Log10(s.Radius))
}

func (e *evolution) writeStar(ctx context.Context, out io.Writer) error {
	model, stars := e.start(e.mass)
	s := &stars[0]
	fmt.Fprintln(out, "age_myr,type,mass,core_mass,log_l,log_r,temperature,kick")
	var nova stellar.Supernova
	for left := e.end; ctx.Err() == nil; {
		kick := math.Hypot(math.Hypot(nova.Kick[0], nova.Kick[1]), nova.Kick[2])
		fmt.Fprintf(out, "%.14g,%d,%.7g,%.7g,%s,%.6g,%.6g\n", e.end-left, s.Type, s.Mass, s.Core, look(s), s.Temperature(), kick)
		if left <= 0 {
			break
		}
		var dt float64
		dt, nova = model.Step(s, left)
		left -= dt
	}
	return ctx.Err()
}

func (e *evolution) writeBinary(ctx context.Context, out io.Writer) error {
	model, stars := e.start(e.mass, e.companion)
	b := stellar.NewBinary(stars, stellar.OrbitWithPeriod(e.period, e.eccentricity, e.mass+e.companion))
	rows := 0
	write := func(event string) {
		orbit, first, second := ",", &b.Stars[0], &b.Stars[1]
		if b.Paired {
			orbit = fmt.Sprintf("%.7g,%.6g", b.Axis, b.Ecc)
		}
		if first.Type == stellar.Nothing && b.Merged {
			first, second = second, first // the product of a merger is the first star
		}
		fmt.Fprintf(out, "%.14g,%s,%d,%d,%.7g,%.7g,%s,%s,%s\n", b.Age, event, first.Type, second.Type, first.Mass, second.Mass, orbit, look(first), look(second))
		rows++
	}
	b.Log = func(event stellar.Event) {
		if event.Kind == stellar.EnvelopeMerger {
			event.Kind = stellar.CommonEnvelope
		}
		write(event.Kind)
	}
	fmt.Fprintln(out, "age_myr,event,type1,type2,m1,m2,a_rsun,ecc,log_l1,log_r1,log_l2,log_r2")
	write("start")
	for left := e.end; left > 0 && ctx.Err() == nil; {
		before := rows
		left -= model.StepBinary(b, left)
		if rows == before && left > 0 {
			write("")
		}
	}
	if ctx.Err() == nil {
		b.Age = e.end
		write("end")
	}
	return ctx.Err()
}
