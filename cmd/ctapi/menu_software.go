package main

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup"
)

// askForSoftware asks for the practice software's folder, unless that is known.
// If the task can do without one, it asks only once.
func (m *menu) askForSoftware(needed bool) error {
	if m.software != "" || m.askedForSoftware && !needed {
		return nil
	}
	question := phrase.Of("Folder of the practice software (you can drag it into this window), or just Enter if this PC has none:")
	if needed {
		question = phrase.Of("Folder of the practice software, or the vendor's DLL (you can drag it into this window):")
	}
	for {
		path, err := m.askForPath(question, "")
		switch {
		case err != nil:
			return err
		case path == "" && needed:
			return errBack
		case path != "":
			if _, err := m.openWorkplace(path); err != nil {
				m.warn(err)
				continue
			}
		}
		m.software, m.askedForSoftware = path, true
		return nil
	}
}

func (m *menu) changeSoftware(context.Context) error {
	other := menu{app: m.app}
	if err := other.askForSoftware(false); err != nil {
		return err
	}
	*m = other
	return errBack
}

// library returns the software's library whose configuration counts.
func (m *menu) library() (*setup.Copy, error) {
	w, err := m.openWorkplace(m.software)
	if err != nil {
		return nil, err
	}
	library, err := w.Settings()
	return library, m.withWayOut(err)
}

// onSoftware is a task that runs a command as the practice software would see it.
func onSoftware(command string) func(*menu, context.Context) error {
	return func(m *menu, ctx context.Context) error {
		if err := m.askForSoftware(false); err != nil {
			return err
		}
		return m.commandOnSoftware(ctx, []string{command})
	}
}

// readCard asks for no folder, since a newcomer tries it before anything is set up.
func (m *menu) readCard(ctx context.Context) error {
	if m.software == "" {
		m.tell(phrase.Of("No practice software is chosen, so this program's own settings apply. To read as a practice software does, first choose it with 9."))
	}
	return m.commandOnSoftware(ctx, []string{"read"})
}

// commandOnSoftware runs a command with the software's folder, if that is known. No operand is taken for a flag.
func (m *menu) commandOnSoftware(ctx context.Context, command []string, operands ...string) error {
	if m.software != "" {
		command = slices.Concat(command, []string{"--library", m.software})
	}
	return m.withWayOut(m.command(ctx, slices.Concat(command, []string{"--"}, operands)...))
}

// withWayOut adds the menu's own remedy to the error for a folder without a
// library.
func (m *menu) withWayOut(err error) error {
	if !errors.Is(err, setup.ErrNoLibrary) {
		return err
	}
	if !errors.Is(err, errReported) {
		m.warn(err)
	}
	m.tell(phrase.Of("In this menu, 3 asks for the DLL's name, and 9 for another folder."))
	return phrase.Mark(errReported, err)
}

// replaceLibrary asks for what the folder does not tell.
func (m *menu) replaceLibrary(ctx context.Context) error {
	if err := m.askForSoftware(true); err != nil {
		return err
	}
	flags := []string{"replace"}
	replace := func() error { return m.command(ctx, slices.Concat(flags, []string{"--", m.software})...) }
	again := func(flag string, question phrase.Text) error {
		answer, err := m.prompt(question)
		if err != nil || answer == "" {
			return cmp.Or(err, errBack)
		}
		flags = append(flags, flag, typedPath(answer))
		return replace()
	}
	err := replace()
	if errors.Is(err, setup.ErrNoLibrary) {
		err = again("--name", phrase.Of("Name of the CT-API DLL as it stands in the software's settings, or just Enter to go back:"))
	}
	if setup.CodeOf(err) == "bitness-unknown" {
		err = again("--bits", phrase.Of("Is the software 32-bit or 64-bit? Type 32 or 64, or just Enter to go back:"))
	}
	return err
}

func (m *menu) restoreLibrary(ctx context.Context) error {
	if err := m.askForSoftware(true); err != nil {
		return err
	}
	return m.command(ctx, "replace", "--undo", "--", m.software)
}
