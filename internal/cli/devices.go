package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/gpu"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/run"
)

// The CPU repeats every sum of the check, which bounds its size.
const maxCheckStars = 1 << 17

// devicesCommand lists the hardware, and checks the GPUs.
func devicesCommand() *cobra.Command {
	var check bool
	var n int
	command := &cobra.Command{
		Use:   "devices",
		Short: "List the CPU and the GPUs, and check the GPUs against the CPU",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if command.Flags().Changed("n") && !check {
				return run.BadInput(errors.New("--n has no effect without --check"))
			}
			if n < 1 || n > maxCheckStars {
				return run.BadInput(fmt.Errorf("--n must be between 1 and %d, not %d", maxCheckStars, n))
			}
			host, err := opaque.Unwrapped(cpu.Open(cpu.Options{}))
			if err != nil {
				return err
			}
			defer host.Close()
			usable := listDevices(command.OutOrStdout(), host)
			if !check {
				return nil
			}
			return checkDevices(command.Context(), command.OutOrStdout(), host, usable, n)
		},
	}
	command.Flags().BoolVar(&check, "check", false, "compare every kernel and a short run with the CPU, and print errors and rates")
	command.Flags().IntVar(&n, "n", 8192, "the number of stars in the check")
	return command
}

// listDevices returns the numbers of the usable GPUs.
func listDevices(w io.Writer, host backend.Backend) (usable []int) {
	fmt.Fprintf(w, "CPU: %s, threads %d\n", host.Describe().Detail, host.Describe().Threads)
	devices, err := gpu.Devices()
	if err != nil {
		fmt.Fprintf(w, "No GPU: %v\n", err)
		return nil
	}
	fmt.Fprintf(w, "NVIDIA driver: CUDA %v\n\n", devices[0].CUDA)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "DEVICE\tNAME\tCAPABILITY\tMULTIPROCESSORS\tMEMORY")
	for _, d := range devices {
		remark := "\ttoo old, or barred from computing"
		if d.Usable {
			usable, remark = append(usable, d.Number), ""
		}
		fmt.Fprintf(table, "%d\t%s\t%d.%d\t%d\t%.1f GiB%s\n", d.Number, d.Name, d.Major, d.Minor, d.Multiprocessors, float64(d.Memory)/(1<<30), remark)
	}
	_ = table.Flush()
	return usable
}

// checkDevices tries each device alone, and then all together. One that fails
// does not keep the others from being checked.
func checkDevices(ctx context.Context, w io.Writer, host backend.Backend, usable []int, n int) error {
	if len(usable) == 0 {
		return errors.New("there is no GPU to check")
	}
	fmt.Fprintf(w, "\nFirn %s on %s/%s. Please paste all of this into a report.\n", run.Version(), runtime.GOOS, runtime.GOARCH)
	var failures []error
	for _, device := range usable {
		failures = append(failures, checkTogether(ctx, w, host, []int{device}, n))
	}
	if len(usable) > 1 {
		failures = append(failures, checkTogether(ctx, w, host, usable, n))
	}
	if err := errors.Join(failures...); err != nil {
		return err
	}
	_, err := fmt.Fprintln(w, "\nEvery kernel agrees with the CPU.")
	return err
}
