package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/integrators"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/run/config"
)

// methodsCommand lists the method table.
func methodsCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use:   "methods",
		Short: "List the integration methods and their schemes",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if asJSON {
				return writeMethodsJSON(command.OutOrStdout())
			}
			return writeMethods(command.OutOrStdout())
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func features(m method.Method) []string {
	names := []string{}
	for _, feature := range []struct {
		name      string
		supported bool
	}{
		{"softening", m.Supports.Softening}, {"mixed", m.Supports.Mixed}, {"field", m.Supports.Field},
		{"collisions", m.Supports.Collisions}, {"relativity", m.Supports.Relativity}, {"gpu", m.Supports.Backends},
	} {
		if feature.supported {
			names = append(names, feature.name)
		}
	}
	return names
}

func marked(name string, isDefault bool) string {
	if isDefault {
		return name + "*"
	}
	return name
}

func writeMethods(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "METHOD\tORDER\tSUPPORTS\tSUMMARY")
	for _, m := range config.Methods() {
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\n", marked(m.Name, m.Name == integrators.Default), m.Order, strings.Join(features(m), ","), m.Summary)
	}
	for _, m := range config.Methods() {
		if len(m.Schemes) > 0 {
			fmt.Fprintf(table, "\nintegrator.scheme for %s, with the evaluations in one step:\nSCHEME\tORDER\tFORCES\tGRADIENTS\n", m.Name)
		}
		for _, s := range m.Schemes {
			fmt.Fprintf(table, "%s\t%d\t%d\t%d\n", marked(s.Name, s.Default), s.Order, s.Forces, s.Gradients)
		}
	}
	fmt.Fprintln(table, "\n* marks a default.")
	return table.Flush()
}

func writeMethodsJSON(w io.Writer) error {
	type scheme struct {
		Name      string `json:"name"`
		Order     int    `json:"order"`
		Forces    int    `json:"forces"`
		Gradients int    `json:"gradients"`
		Default   bool   `json:"default"`
	}
	type row struct {
		Name      string   `json:"name"`
		Order     int      `json:"order"`
		Family    string   `json:"family"`
		Summary   string   `json:"summary"`
		Paper     string   `json:"paper"`
		Default   bool     `json:"default"`
		Supports  []string `json:"supports"`
		MaxBodies int      `json:"max_bodies,omitempty"`
		Schemes   []scheme `json:"schemes,omitempty"`
	}
	var rows []row
	for _, m := range config.Methods() {
		var schemes []scheme
		for _, s := range m.Schemes {
			schemes = append(schemes, scheme{s.Name, s.Order, s.Forces, s.Gradients, s.Default})
		}
		rows = append(rows, row{m.Name, m.Order, m.Family, m.Summary, m.Paper, m.Name == integrators.Default, features(m), m.MaxBodies, schemes})
	}
	return writeJSON(w, rows)
}
