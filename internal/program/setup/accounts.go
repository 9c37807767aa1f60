package setup

import (
	"os/user"
	"runtime"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/port"
	"ctapi/port/config"
)

// examineLog writes nothing: under sudo, a new log would belong to root.
func (r *Report) examineLog(settings config.Log) {
	if settings.File == "" {
		return
	}
	r.noteOwner(settings.File)
	file := port.LogFile(settings)
	err := port.ProbeLog(settings)
	r.Configuration.LogWritable = err == nil
	if err != nil {
		r.fault(codeLogUnwritable, client.ErrConfiguration, ExplainMissingDrive(err, settings.File))
	} else if file != settings.File {
		r.note(codeLogMoved, phrase.Of("this account may not write %s, so it logs to %s", settings.File, file))
	}
}

// noteOwner warns if a private file belongs to another account. What this
// account may do with it then says nothing about that one.
func (r *Report) noteOwner(path string) {
	owner, own, err := private.Owner(path)
	if err != nil || own {
		return
	}
	self, _ := private.Account()
	r.note(codeOtherAccount, phrase.Of("%s belongs to the account %s, and this check runs as %s; run it as the account that runs the practice software",
		path, accountName(owner), accountName(self)))
}

// accountName gives the id itself if the system knows no name for it.
func accountName(id string) string {
	if account, err := user.LookupId(id); err == nil {
		return account.Username
	}
	if group, err := user.LookupGroupId(id); err == nil && runtime.GOOS == "windows" {
		return group.Name
	}
	return id
}
