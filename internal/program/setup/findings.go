package setup

import (
	"errors"
	"io/fs"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/swap"
)

// Code names a kind of fault, note, warning or refusal for scripts. A released code keeps its meaning.
type Code string

// docs/troubleshooting.md explains each code.
const (
	// The software's folder.
	codeNotFound        Code = "not-found"
	codeNotALibrary     Code = "not-a-library"
	codeNoLibrary       Code = "no-library"
	codeOnlyBackups     Code = "only-backups"
	codeTooManyFiles    Code = "too-many-files"
	codeSeveral         Code = "several-configurations"
	codeNotReplaced     Code = "not-replaced"
	codeOverwritten     Code = "overwritten"
	codeDamaged         Code = "library-damaged"
	codeBackup          Code = "backup"
	codeWrongBits       Code = "wrong-bitness"
	codeUnused          Code = "library-unused"
	codeOlder           Code = "library-older"
	codeNewer           Code = "library-newer"
	codeNotLoaded       Code = "library-not-loaded"
	codeBlocked         Code = "library-blocked"
	codeMissingFunction Code = "missing-function"
	codeExtraFunctions  Code = "extra-functions"
	codeWrongNumber     Code = "import-by-number"
	codeWrongName       Code = "wrong-name"
	codeUnconfirmedName Code = "name-unconfirmed"

	// The configuration.
	codeConfiguration  Code = "configuration-faulty"
	codeIgnored        Code = "setting-ignored"
	codeMisnamed       Code = "configuration-misnamed"
	codeHidden         Code = "configuration-hidden"
	codeOtherSettings  Code = "other-configuration"
	codeVariable       Code = "variable-needed"
	codeVendorSettings Code = "vendor-settings"
	codeLogUnwritable  Code = "log-unwritable"
	codeLogMoved       Code = "log-moved"
	codeOtherAccount   Code = "other-account"

	// What stands behind the ports.
	codePortUnusable      Code = "port-unusable"
	codeVirtual           Code = "port-virtual"
	codeCardUnreadable    Code = "card-unreadable"
	codeCardMisplaced     Code = "card-misplaced"
	codeNoCards           Code = "no-cards"
	codeCardsUncertain    Code = "cards-uncertain"
	codeNoMemoryCards     Code = "no-memory-cards"
	codeMemoryUncertain   Code = "memory-cards-uncertain"
	codeTerminalUnused    Code = "terminal-unused"
	codeLibusbUnchecked   Code = "libusb-unchecked"
	codeStoreLocked       Code = "store-locked"
	codeNoPublicKey       Code = "store-without-public-key"
	codeRecordsDamaged    Code = "records-damaged"
	codeRecordsForeign    Code = "records-for-other-key"
	codeRecordsUnreadable Code = "records-unreadable"

	// Replacing and undoing.
	codeArguments     Code = "wrong-arguments"
	codeSystemFolder  Code = "system-folder"
	codeBitsUnknown   Code = "bitness-unknown"
	codeNoBuild       Code = "no-build"
	codeReaderNotSet  Code = "reader-not-set"
	codeShare         Code = "network-share"
	codeSearchPath    Code = "search-path"
	codeOwnerChanged  Code = "owner-changed"
	codeInUse         Code = "library-in-use"
	codeChanged       Code = "file-changed"
	codeNoRights      Code = "no-rights"
	codeNotWritten    Code = "write-failed"
	codeNothingToUndo Code = "nothing-to-undo"
	codeNoWayBack     Code = "not-restorable"
	codeNoHash        Code = "original-without-hash"
	codeOtherOriginal Code = "other-original"
	codeNotConfirmed  Code = "not-confirmed"
)

// Finding is a fault, a note or a warning with its code.
type Finding struct {
	Kind    string      `json:"kind"` // "fault", "note" or "warning"
	Code    Code        `json:"code"`
	Message phrase.Text `json:"message"`
}

func note(code Code, message phrase.Text) Finding {
	return Finding{Kind: "note", Code: code, Message: message}
}

// record adds a message to its own list and to the findings, unless it is there already.
func record(findings *[]Finding, messages *[]phrase.Text, finding Finding) {
	known := len(*messages)
	if *messages = phrase.AppendNew(*messages, finding.Message); len(*messages) > known {
		*findings = append(*findings, finding)
	}
}

type codedError struct {
	error
	code Code
}

func (e codedError) Unwrap() error { return e.error }

func coded(code Code, err error) error { return codedError{error: err, code: code} }

// refusal marks an error as a wrong argument.
func refusal(code Code, err error) error { return coded(code, phrase.Mark(client.ErrOptions, err)) }

// NotConfirmed gives its code to the error with which the question before a plan has ended.
func NotConfirmed(err error) error { return coded(codeNotConfirmed, err) }

// CodeOf returns the code of an error of this package, and is empty for any other.
func CodeOf(err error) Code {
	found, _ := errors.AsType[codedError](err)
	return found.code
}

// failedChange gives the code and the remedy to an error in changing a file.
func failedChange(err error) error {
	code := CodeOf(err)
	switch {
	case code != "":
		return err
	case swap.IsInUse(err):
		code = codeInUse
	case errors.Is(err, fs.ErrPermission):
		return coded(codeNoRights, withMappedDrive(swap.WithRemedy(err)))
	default:
		code = codeNotWritten
	}
	return coded(code, swap.WithRemedy(err))
}
