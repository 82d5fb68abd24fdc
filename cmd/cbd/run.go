package main

import (
	"cmp"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"cbd/dbusapi"
	"cbd/internal/daemon"
	"cbd/internal/daemon/config"
	"cbd/internal/logging"
)

const systemStateDir = "/var/lib/cbd"

// daemonFlags say where the daemon finds its modems, bus and files. Doctor shares them.
type daemonFlags struct {
	sources  []string
	config   string
	stateDir string
	bus      *dbusapi.Bus
}

func (f *daemonFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.sources, "modem", nil,
		"a `source`: a serial device, modemmanager, qrtr or auto; may be repeated (default: as configured, or auto)")
	cmd.Flags().StringVar(&f.config, "config", "", "the configuration `file` (default /etc/cbd/cbd.toml)")
	cmd.Flags().StringVar(&f.stateDir, "state-dir", "",
		"the `directory` for cbd.db (default "+systemStateDir+", or ~/.local/state/cbd off the system bus)")
	f.bus = busFlag(cmd)
}

// load reads the configuration, with the sources from the command line if any.
func (f *daemonFlags) load() (config.Config, error) {
	c, err := config.Load(f.config)
	if len(f.sources) > 0 {
		c.Modem.Sources = f.sources
	}
	return c, err
}

// directory returns the state directory.
func (f *daemonFlags) directory() string { return cmp.Or(f.stateDir, defaultStateDir(*f.bus)) }

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "run",
		GroupID: groupDaemon,
		Short:   "Run the daemon in the foreground",
		Long: `Run the daemon in the foreground, until SIGTERM or Ctrl-C. It receives public
warnings from the first start, with nothing to set up. A modem need not be there
yet, and may come and go.`,
		Example: `  cbd run
  cbd run --modem /dev/ttyUSB2 --bus session --trace modem.log`,
		Args: cobra.NoArgs,
	}
	var flags daemonFlags
	flags.add(cmd)
	trace := cmd.Flags().String("trace", "", "append the AT conversation, with private numbers and SMS masked, to `file` (- for standard output)")
	verbose := cmd.Flags().BoolP("verbose", "v", false, "log more")

	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		options := daemon.Options{Bus: *flags.bus, StateDir: flags.directory()}
		if options.Config, err = flags.load(); err != nil {
			return err
		}
		if *trace == "-" {
			options.Trace = cmd.OutOrStdout()
		} else if *trace != "" {
			file, err := os.OpenFile(*trace, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
			if err != nil {
				return fmt.Errorf("cannot write the trace: %w", err)
			}
			defer file.Close()
			options.Trace = file
		}
		level := slog.LevelInfo
		if *verbose {
			level = slog.LevelDebug
		}
		log, flush := logging.New(logging.JournalOr(cmd.ErrOrStderr()), level)
		defer flush()
		options.Log = log
		signal.Ignore(syscall.SIGPIPE) // the log's reader may go; the daemon must not
		daemon.TuneRuntime()
		return daemon.Run(cmd.Context(), options)
	}
	return cmd
}
