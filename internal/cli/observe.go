package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/sky"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// observation is what firn observe is asked for, and what it reads.
type observation struct {
	out, config string
	resolution  float64
	place       []float64

	snapshot *snapshots.Snapshot // in Msun, pc and km/s
	frame    *sky.Frame
}

// observeCommand writes the catalogue that an observer at the Sun would make of a snapshot.
func observeCommand() *cobra.Command {
	var o observation
	command := &cobra.Command{
		Use:   "observe SNAPSHOT|DIR",
		Short: "Write a snapshot, or a run's last, as a CSV catalogue seen from the Sun",
		Example: "  firn observe runs/palomar-5 --out catalogue.csv\n" +
			"  firn observe cluster.npz --place 56.75,24.12,136,20,-45.5,5.7",
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := cmp.Or(o.check(), o.read(args[0])); err != nil {
				return run.BadInput(err)
			}
			for _, warning := range append(o.snapshot.Warnings, o.position()...) {
				fmt.Fprintln(command.ErrOrStderr(), "warning:", warning)
			}
			if o.out == "" {
				return o.write(command.OutOrStdout())
			}
			return atomicfile.Write(o.out, o.write)
		},
	}
	flags := command.Flags()
	flags.StringVarP(&o.out, "out", "o", "", "write to this new `FILE` instead of the standard output")
	flags.StringVar(&o.config, "config", "", "take [field.sun] from this `FILE` instead of the run's own")
	flags.Float64Var(&o.resolution, "resolution", 0.7, "stars closer than so many `ARCSEC` are one source")
	flags.Float64SliceVar(&o.place, "place", nil, "first move the cluster to `RA,DEC,PC,PMRA,PMDEC,RV`, in degrees, pc, mas/yr and km/s")
	return command
}

func (o *observation) check() error {
	if _, err := os.Stat(o.out); err == nil {
		return fmt.Errorf("%s exists; remove it, or choose another --out", o.out)
	}
	if o.place != nil && len(o.place) != 6 {
		return fmt.Errorf("--place takes six numbers, RA,DEC,PC,PMRA,PMDEC,RV, not %d", len(o.place))
	}
	if o.place == nil {
		return setting.Within("--resolution", &o.resolution, 0, 3600)
	}
	return cmp.Or(
		setting.Within("--resolution", &o.resolution, 0, 3600), setting.Within("the RA of --place", &o.place[0], 0, 360),
		setting.Within("the DEC of --place", &o.place[1], -90, 90), setting.Positive("the distance of --place", &o.place[2]),
		setting.Vector("the motion of --place", o.place[3:]),
	)
}

func (o *observation) read(path string) (err error) {
	dir := filepath.Dir(filepath.Dir(path))
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		files := runfolder.SnapshotFiles(path)
		if len(files) == 0 {
			return fmt.Errorf("%s is not a run's folder with a snapshot", path)
		}
		dir, path = path, files[len(files)-1]
	}
	if o.snapshot, err = snapshots.Read(path); err != nil {
		return err
	}
	units := o.snapshot.Units
	if units.Metres == 0 {
		return fmt.Errorf("%s has no physical units; give it some with firn convert IN OUT --to astro", path)
	}
	if o.config == "" && slices.Contains(runfolder.SnapshotFiles(dir), filepath.Clean(path)) {
		o.config = filepath.Join(dir, runfolder.ConfigFile)
	}
	cfg := &config.Config{}
	if o.config != "" {
		if cfg, err = config.Load(o.config); err != nil {
			return err
		}
		if cfg.Field != nil && cfg.UnitSystem().Metres == 0 {
			return fmt.Errorf("%s needs physical units to place the Sun", o.config)
		}
	}
	o.frame = cfg.Field.Observer(cfg.UnitSystem()).Frame()
	astro, _ := nbody.UnitsNamed("astro")
	p := o.snapshot.Particles
	for i := range p.Mass {
		p.Mass[i] *= units.Kilograms / astro.Kilograms
		p.Pos.Set(i, vec.Scale(units.Metres/astro.Metres, p.Pos.At(i)))
		p.Vel.Set(i, vec.Scale(units.MetresPerSecond/astro.MetresPerSecond, p.Vel.At(i)))
	}
	return nil
}

// array returns one of the snapshot's arrays that has a value for each body, or nil.
func (o *observation) array(name string) []float64 {
	for _, array := range o.snapshot.Extra {
		if array.Name == name && len(array.Data) == o.snapshot.Particles.Len() {
			return array.Data
		}
	}
	return nil
}

// position moves the cluster as --place asks, or warns if it seems to need that.
func (o *observation) position() (warnings []string) {
	p, bound := o.snapshot.Particles, o.array("bound")
	members := p.Select(particles.Where(p, func(i int) bool { return p.Mass[i] > 0 && (bound == nil || bound[i] == 1) }))
	if members.Len() == 0 {
		members = p
	}
	centre := analysis.FindCore(members).Centre
	if o.place != nil {
		x, v := o.frame.Place(sky.Sight{RA: o.place[0], Dec: o.place[1], Distance: o.place[2], PMRA: o.place[3], PMDec: o.place[4], RadialVelocity: o.place[5]})
		particles.Shift(p, vec.Sub(x, centre), vec.Sub(v, particles.Centre(members).Vel))
	} else if vec.Norm(centre) < 30 {
		return []string{"the cluster lies at the origin, which is the Galactic centre; --place moves it"}
	}
	return nil
}

func (o *observation) write(w io.Writer) error {
	p, bound, luminosity := o.snapshot.Particles, o.array("bound"), o.array("luminosity")
	out := bufio.NewWriter(w)
	fmt.Fprint(out, "id,stars,ra,dec,l,b,parallax,pmra,pmdec,radial_velocity,mass,bound")
	if luminosity != nil {
		fmt.Fprint(out, ",absolute_mag_bol,apparent_mag_bol")
	}
	for _, s := range o.frame.Catalogue(p, luminosity, o.resolution) {
		l, b := s.Galactic()
		values := []float64{s.RA, s.Dec, l, b, 1000 / s.Distance, s.PMRA, s.PMDec, s.RadialVelocity, s.Mass, math.NaN()}
		if bound != nil {
			values[len(values)-1] = bound[s.Members[0]]
		}
		if luminosity != nil {
			absolute, apparent := s.Magnitudes()
			values = append(values, absolute, apparent)
		}
		fmt.Fprint(out, "\n", p.ID[s.Members[0]], ",", len(s.Members))
		for _, value := range values {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				fmt.Fprint(out, ",nan")
			} else {
				fmt.Fprintf(out, ",%.13g", value)
			}
		}
	}
	_, err := fmt.Fprintln(out)
	return errors.Join(err, out.Flush())
}
