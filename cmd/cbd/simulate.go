package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sys/unix"

	"cbd/internal/simulator/modemsim"
)

func simulateCommand() *cobra.Command {
	opts := modemsim.Options{GuardLink: true}
	var stay, onQRTR bool
	var report string
	cmd := &cobra.Command{
		Use:     "simulate [SCRIPT]",
		Short:   "Run a simulated modem, driven by typed commands or a script",
		GroupID: groupTools,
		Long: `Run a simulated modem on a pty, and print the path to give to 'cbd run --modem'.
Like a real modem, it delivers nothing until the daemon has set it up.

Commands come from SCRIPT or from standard input, one a line. A mistake stops a
script, and the modem goes when the commands end.

` + modemsim.Help() + "\n\n" + qrtrHelp,
		Example: `  cbd simulate --link /tmp/modem
  printf 'wait\nsend 4370 This is a test\n' | cbd simulate --link /tmp/modem`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if names := modemsim.Personalities(); !slices.Contains(names, opts.Personality) {
				return usageError{fmt.Errorf("--personality must be one of %s", strings.Join(names, ", "))}
			}
			if onQRTR && slices.ContainsFunc([]string{"link", "personality", "replay"}, cmd.Flags().Changed) {
				return usageError{errors.New("--link, --personality and --replay are for an AT modem, and do not go with --qrtr")}
			}
			if report != "" {
				var err error
				if opts.Replay, err = readRecording(report); err != nil {
					return err
				}
			}
			script := modemsim.Script{Name: "standard input", Input: cmd.InOrStdin(), Output: cmd.OutOrStdout()}
			if len(args) == 1 && args[0] != "-" {
				file, err := os.Open(args[0])
				if err != nil {
					return err
				}
				defer file.Close()
				script.Name, script.Input = args[0], file
			} else if file, ok := script.Input.(*os.File); ok {
				_, err := unix.IoctlGetTermios(int(file.Fd()), unix.TCGETS)
				script.Interactive = err == nil
			}
			if onQRTR {
				return simulateQRTR(cmd.Context(), script, stay)
			}
			return simulate(cmd.Context(), opts, script, stay)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.Link, "link", "", "keep a symbolic link to the pty at `path`, also across unplugging")
	flags.StringVar(&opts.Personality, "personality", "standard", "behave as this `modem`: "+strings.Join(modemsim.Personalities(), ", "))
	flags.BoolVar(&onQRTR, "qrtr", false, "be a Qualcomm modem on QRTR, for 'cbd run --modem qrtr'")
	flags.StringVar(&report, "replay", "", "answer as the modem did in a `file` from 'cbd doctor --report'")
	flags.BoolVar(&stay, "stay", false, "keep the modem until interrupted, even when the commands end")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("personality",
		cobra.FixedCompletions(modemsim.Personalities(), cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}

func readRecording(path string) (*modemsim.Recording, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	recording, err := modemsim.ReadRecording(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return recording, nil
}

func simulate(ctx context.Context, opts modemsim.Options, script modemsim.Script, stay bool) error {
	m, err := modemsim.Start(opts)
	if err != nil {
		return err
	}
	defer m.Close()
	defer m.Drain(ctx)
	return runScript(ctx, m.Path(), script, m.Do, stay)
}

// runScript prints a modem's source, and then gives its commands to do.
func runScript(ctx context.Context, source string, script modemsim.Script, do func(string) (string, error), stay bool) (err error) {
	fmt.Fprintln(script.Output, source)
	if script.Interactive {
		fmt.Fprintf(script.Output, "Start the daemon with --modem %s, and type 'help' here.\n", source)
	}

	// A read from a terminal cannot be interrupted, so it is left behind.
	ended := make(chan error, 1)
	go func() { ended <- script.Run(do) }()
	select {
	case <-ctx.Done():
		return nil
	case err = <-ended:
	}
	if stay && err == nil {
		<-ctx.Done()
	}
	if errors.Is(err, modemsim.ErrQuit) {
		return nil
	}
	return err
}
