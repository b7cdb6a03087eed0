package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/cli/rescale"
	"github.com/firn-nbody/firn/internal/files/extra"
	"github.com/firn-nbody/firn/internal/files/unit"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// conversion holds the flags of firn convert.
type conversion struct {
	from, to string
	columns  []string
	scale    rescale.Scale
	scaled   bool // whether the flags give the scale, or convert has found it
}

// convertCommand rewrites a particle file.
func convertCommand() *cobra.Command {
	var c conversion
	command := &cobra.Command{
		Use:   "convert IN OUT",
		Short: "Rewrite a particle file in another format, or in other units",
		Long: "Rewrite a particle file in another format, or in other units.\n\n" +
			"IN is npz, HDF5, text, CSV or ECSV, or a file of McLuster, NBODY6, PeTar, Gadget or ph4.\n" +
			"OUT ends in .npz, .hdf5, .txt or .csv, or in .10 or .dat for the bare table that NBODY6 and petar.init take.\n" +
			"The units are henon, astro, solar, km, petar (Msun, pc, pc/Myr), gadget (1e10 Msun, kpc, km/s), or a list such as Msun,kpc,m/s.\n" +
			"Without --to, no number changes, unless a table states units other than those of --from or of the nearest system.",
		Example: "  firn convert cluster.txt cluster.npz\n" +
			"  firn convert stars.txt ic.npz --columns id,m,x,y,z,vx,vy,vz --from Msun,kpc,km/s --to astro\n" +
			"  firn convert cluster.txt dat.10 --from astro --to henon\n" +
			"  firn convert fort.10 ic.npz --from henon --to astro --mass-unit 630 --length-unit 1.05",
		Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			c.scaled = command.Flags().Changed("mass-unit")
			s, err := c.load(args[0], args[1])
			if err != nil {
				return run.BadInput(err)
			}
			for _, warning := range s.Warnings {
				fmt.Fprintln(command.ErrOrStderr(), "warning:", warning)
			}
			if err := s.Write(args[1]); err != nil {
				return err
			}
			fmt.Fprintf(command.OutOrStdout(), "wrote %d bodies to %s\n", s.Particles.Len(), args[1])
			if c.scaled {
				henon := c.scale.Sized(nbody.Units{G: 1})
				fmt.Fprintf(command.OutOrStdout(), "Hénon units: --mass-unit %v --length-unit %v (velocity %.6g km/s, time %.6g Myr)\n",
					c.scale.SolarMasses, c.scale.Parsecs, henon.MetresPerSecond/1e3, henon.Seconds/(365.25e6*86400))
			}
			return nil
		},
	}
	flags := command.Flags()
	flags.StringVar(&c.from, "from", "", "the `UNITS` of IN, if it does not record them")
	flags.StringSliceVar(&c.columns, "columns", nil, "the `NAMES` of a table's columns, as in id,m,x,y,z,vx,vy,vz; - skips one, and x[kpc] gives a unit")
	flags.StringVar(&c.to, "to", "", "the `UNITS` to convert to")
	flags.Float64Var(&c.scale.SolarMasses, "mass-unit", 0, "the Hénon unit of mass in `MSUN`; by default, towards Hénon units, the total mass")
	flags.Float64Var(&c.scale.Parsecs, "length-unit", 0, "the Hénon unit of length in `PC`; by default, towards Hénon units, that which gives E = -1/4")
	command.MarkFlagsRequiredTogether("mass-unit", "length-unit")
	for _, flag := range []string{"from", "to"} {
		_ = command.RegisterFlagCompletionFunc(flag,
			cobra.FixedCompletions([]string{"henon", "astro", "solar", "km", unit.Petar, unit.Gadget}, cobra.ShellCompDirectiveNoFileComp))
	}
	return command
}

// load returns the snapshot to write.
func (c *conversion) load(in, out string) (*snapshots.Snapshot, error) {
	from, fromError := unitsFlag("--from", c.from)
	to, toError := unitsFlag("--to", c.to)
	if err := errors.Join(checkOutput(out), fromError, toError); err != nil {
		return nil, err
	}
	if sameFile(in, out) {
		return nil, fmt.Errorf("%s would overwrite the input; give the output another name", out)
	}
	s, err := c.read(in, from, to)
	if err != nil {
		return nil, err
	}
	recorded := s.Units.Name
	switch {
	case recorded == "" && c.from == "" && c.to != "":
		return nil, fmt.Errorf("%s does not record its units; give them with --from", in)
	case recorded == "":
		s.Units = from
	case c.from != "" && c.from != recorded:
		return nil, fmt.Errorf("--from is %s, but %s records %s units; leave the flag out", c.from, in, recorded)
	}
	if err := c.changeUnits(s, to); err != nil {
		return nil, err
	}
	if lost := lostIn(out, s, recorded != "" && c.to == ""); len(lost) > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%s does not keep %s", out, strings.Join(lost, ", ")))
	}
	return s, nil
}

func (c *conversion) read(path string, from, to nbody.Units) (*snapshots.Snapshot, error) {
	options := snapshots.ReadOptions{Columns: c.columns, Units: from}
	s, err := options.Read(path)
	if err != nil || to.Name == "" {
		return s, err
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && s.Units.Name == "henon" && to.Metres > 0 && !c.scaled && c.from == "" {
		options.Units = to // NBODY6's files know the size of their Hénon units
		return options.Read(path)
	}
	// The reader's advice is what is being done.
	s.Warnings = slices.DeleteFunc(s.Warnings, func(warning string) bool { return strings.Contains(warning, "`firn convert --to`") })
	return s, nil
}

func unitsFlag(flag, name string) (nbody.Units, error) {
	units, err := unit.System(name)
	if err != nil && name != "" {
		return units, fmt.Errorf("%s: %w", flag, err)
	}
	return units, nil
}

func (c *conversion) changeUnits(s *snapshots.Snapshot, to nbody.Units) (err error) {
	changes := to.Name != "" && to.Name != s.Units.Name
	needsScale := changes && (to.Metres == 0 || s.Units.Metres == 0)
	positive := func(size float64) bool { return size > 0 && !math.IsInf(size, 0) }
	switch {
	case c.scaled && !needsScale:
		return errors.New("--mass-unit and --length-unit apply only when --to converts to or from Hénon units")
	case c.scaled && (!positive(c.scale.SolarMasses) || !positive(c.scale.Parsecs)):
		return errors.New("--mass-unit and --length-unit must be finite and above 0")
	case !changes:
		return nil
	case needsScale && !c.scaled && s.Units.Metres == 0:
		return errors.New("the input is in Hénon units, which have no size; give one with --mass-unit (Msun) and --length-unit (pc)")
	case needsScale && !c.scaled:
		if c.scale, err = rescale.StandardScale(s); err != nil {
			return fmt.Errorf("%w; check --from, or give --mass-unit and --length-unit", err)
		}
		c.scaled = true
	}
	return rescale.Convert(s, to, c.scale)
}

// lostIn lists what the snapshot has and the format of path lacks.
func lostIn(path string, s *snapshots.Snapshot, unitsMatter bool) (lost []string) {
	extension := strings.ToLower(filepath.Ext(path))
	bare := slices.Contains([]string{".10", ".dat"}, extension)
	if !bare && extension != ".csv" {
		return nil
	}
	for i, id := range s.Particles.ID {
		if bare && id != int64(i) {
			lost = append(lost, "the IDs")
			break
		}
	}
	if bare && s.Time != 0 {
		lost = append(lost, fmt.Sprintf("the time (%v)", s.Time))
	}
	if unitsMatter {
		lost = append(lost, fmt.Sprintf("the units (%s)", s.Units.Name))
	}
	for _, array := range s.Extra {
		if bare || extra.RowWidth(array.Shape, s.Particles.Len()) == 0 {
			lost = append(lost, "the array "+array.Name)
		}
	}
	return lost
}
