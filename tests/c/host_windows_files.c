/* A PC with a virus scanner and several accounts. Go looks up the system's functions by name, where spies step in. */
#include <windows.h>
#include <aclapi.h>
#include <wchar.h>

#include "spy_windows.h"

static struct answer answer;

/* At every other attempt on a record's file, the scanner has it open and shares it with nobody. */
static HANDLE scan(const WCHAR *path, int *scans)
{
    static WCHAR last[1024];
    HANDLE file;

    if (!wcsstr(path, L".age") || wcscmp(path, last) == 0) {
        if (wcsstr(path, L".age"))
            last[0] = 0;
        return INVALID_HANDLE_VALUE;
    }
    file = CreateFileW(path, GENERIC_READ, 0, NULL, OPEN_EXISTING, 0, NULL);
    if (file != INVALID_HANDLE_VALUE) {
        wcsncpy(last, path, ARRAYSIZE(last) - 1);
        ++*scans;
    }
    return file;
}

static void end_scan(HANDLE file)
{
    const DWORD error = GetLastError();

    if (file != INVALID_HANDLE_VALUE)
        CloseHandle(file);
    SetLastError(error);
}

static int scanned_opens, scanned_removals, scanned_renames;

/* Wine runs every program under one account, so the spy refuses the other account's log. */
static HANDLE WINAPI create_file(const WCHAR *path, DWORD access, DWORD share, SECURITY_ATTRIBUTES *security,
                                 DWORD disposition, DWORD flags, HANDLE model)
{
    HANDLE scanner, file;

    if (access && wcsstr(path, L"foreign.log")) {
        SetLastError(ERROR_ACCESS_DENIED);
        return INVALID_HANDLE_VALUE;
    }
    scanner = access ? scan(path, &scanned_opens) : INVALID_HANDLE_VALUE;
    file = CreateFileW(path, access, share, security, disposition, flags, model);
    end_scan(scanner);
    return file;
}

static BOOL WINAPI delete_file(const WCHAR *path)
{
    HANDLE scanner = scan(path, &scanned_removals);
    BOOL done = DeleteFileW(path);

    end_scan(scanner);
    return done;
}

static BOOL WINAPI move_file(const WCHAR *from, const WCHAR *to, DWORD flags)
{
    HANDLE scanner = scan(from, &scanned_renames);
    BOOL done = MoveFileExW(from, to, flags);

    end_scan(scanner);
    return done;
}

static int admits_system, admits_administrators, admits_user, admits_others;

/* Wine does not keep a file's access list, so it is read on its way in. */
static DWORD WINAPI set_security(WCHAR *path, SE_OBJECT_TYPE type, SECURITY_INFORMATION parts, PSID owner, PSID group,
                                 ACL *list, ACL *audit)
{
    union {
        TOKEN_USER token;
        BYTE room[256];
    } user;
    ACCESS_ALLOWED_ACE *entry;
    HANDLE token;
    DWORD i, size;

    CHECK(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token));
    CHECK(GetTokenInformation(token, TokenUser, &user, sizeof user, &size) && parts & PROTECTED_DACL_SECURITY_INFORMATION);
    for (i = 0; i < list->AceCount && GetAce(list, i, (void **)&entry); i++) {
        CHECK(entry->Header.AceType == ACCESS_ALLOWED_ACE_TYPE && entry->Mask == FILE_ALL_ACCESS);
        if (IsWellKnownSid(&entry->SidStart, WinLocalSystemSid))
            admits_system = 1;
        else if (IsWellKnownSid(&entry->SidStart, WinBuiltinAdministratorsSid))
            admits_administrators = 1;
        else if (EqualSid(&entry->SidStart, user.token.User.Sid))
            admits_user = 1;
        else
            admits_others = 1;
    }
    return SetNamedSecurityInfoW(path, type, parts, owner, group, list, audit);
}

static any_function WINAPI look_up(HMODULE module, const char *name)
{
    static const struct {
        const char *name;
        any_function spy;
    } spies[] = {
        {"CreateFileW", (any_function)create_file}, {"DeleteFileW", (any_function)delete_file},
        {"MoveFileExW", (any_function)move_file}, {"SetNamedSecurityInfoW", (any_function)set_security},
    };
    size_t i;

    for (i = 0; i < ARRAYSIZE(spies) && !IS_INTRESOURCE(name); i++) {
        if (strcmp(name, spies[i].name) == 0)
            return spies[i].spy;
    }
    return (any_function)GetProcAddress(module, name);
}

static struct ctapi load_watched(const char *library)
{
    struct ctapi api = load(library);

    replace_import(api.handle, "GetProcAddress", (any_function)look_up);
    return api;
}

/* The folder LIBRARY-store has a store with a damaged record, and then a KVK. */
static void scanner(const char *library)
{
    struct ctapi api = load_watched(library);
    char text[3 * MAX_PATH];

    snprintf(text, sizeof text, "[port 1]\nbackend = mobile\nstore = %s-store\\store\nkey = %s-store\\key\n", library, library);
    configure("scanner.ini", text);
    CHECK(api.init(1, 1) == 0 && transfer(&api, 1, 1, REQUEST_ICC, 4, &answer) == 0x9000);
    CHECK(transfer(&api, 1, 0, SELECT_KVK, 11, &answer) == 0x9000 && transfer(&api, 1, 0, READ_KVK, 5, &answer) == 0x6282);
    CHECK(transfer(&api, 1, 0, "\x00\x0E\x00\x00", 4, &answer) == 0x9000 && transfer(&api, 1, 1, EJECT_ICC, 4, &answer) == 0x9000);
    CHECK(transfer(&api, 1, 1, REQUEST_ICC, 4, &answer) == 0x6200);
    CHECK(scanned_opens && scanned_removals && scanned_renames);
    snprintf(text, sizeof text, "%s-store\\store\\damaged\\*.age", library);
    CHECK(FindFirstFileA(text, &(WIN32_FIND_DATAA){0}) != INVALID_HANDLE_VALUE);
}

static void private_log(const char *library)
{
    struct ctapi api = load_watched(library);

    configure("private.ini", "[port 1]\nbackend = virtual\ncard = demo:kvk\n[log]\nfile = private.log\nlevel = debug\n");
    open_and_read(&api, 1, 1, &answer);
    CHECK(admits_user && admits_system && admits_administrators && !admits_others);
}

static void second_account(const char *library)
{
    struct ctapi api = load_watched(library);

    DeleteFileA("foreign-Empfang_2.log");
    CHECK(CloseHandle(CreateFileA("foreign.log", GENERIC_WRITE, 0, NULL, CREATE_ALWAYS, 0, NULL)));
    set_variable("USERNAME", "Empfang 2");
    configure("foreign.ini", "[port 1]\nbackend = virtual\ncard = demo:kvk\n[log]\nfile = foreign.log\nlevel = debug\n");
    open_and_read(&api, 1, 1, &answer);
    CHECK(file_has("foreign-Empfang_2.log", "msg=CT_close"));
}

static struct ctapi shared;

static DWORD WINAPI reset_often(void *ctn)
{
    struct answer own;
    int round;

    for (round = 0; round < 50; round++)
        CHECK(transfer(&shared, (uint16_t)(ULONG_PTR)ctn, 1, RESET_CT, 4, &own) == 0x9000);
    return 0;
}

static int count_calls(const char *path)
{
    FILE *in = fopen(path, "rb");
    char line[512];
    int count = 0;

    CHECK(in);
    while (fgets(line, sizeof line, in))
        count += strstr(line, "msg=CT_data") != NULL;
    fclose(in);
    return count;
}

/* Terminals share nothing but the file, so their threads stand for processes. The log is nearly full. */
static void shared_log(const char *library)
{
    static char nearly_full[(5 << 20) - 8000];
    FILE *log = fopen("shared.log", "wb");
    WIN32_FIND_DATAA backup;
    HANDLE threads[3];
    ULONG_PTR i;

    memset(nearly_full, ' ', sizeof nearly_full);
    CHECK(log && fwrite(nearly_full, sizeof nearly_full, 1, log) && fputc('\n', log) && fclose(log) == 0);
    configure("shared.ini", "[default]\nbackend = virtual\ncard = demo:kvk\n[log]\nfile = shared.log\n");
    shared = load(library);
    for (i = 0; i < ARRAYSIZE(threads); i++)
        CHECK(shared.init((uint16_t)i, (uint16_t)i) == 0);
    for (i = 0; i < ARRAYSIZE(threads); i++)
        threads[i] = CreateThread(NULL, 0, reset_often, (void *)i, 0, NULL);
    CHECK(WaitForMultipleObjects(ARRAYSIZE(threads), threads, TRUE, INFINITE) == WAIT_OBJECT_0);
    CHECK(FindFirstFileA("shared-2*.log", &backup) != INVALID_HANDLE_VALUE);
    CHECK(count_calls("shared.log") + count_calls(backup.cFileName) == 150);
}

static void variables(const char *library)
{
    struct ctapi api = load(library);
    char folder[MAX_PATH];

    CHECK(GetCurrentDirectoryA(sizeof folder, folder));
    set_variable("USERPROFILE", folder);
    set_variable("TEMP", strcat(folder, "\\temporary"));
    configure("lib\\variables.ini", "[port 1]\nbackend = virtual\ncard = ~\\kvk.bin\n[log]\nfile = %TEMP%\\own.log\n");
    open_and_read(&api, 1, 1, &answer);
    CHECK(file_has("temporary\\own.log", "msg=CT_close"));
}

/* The folder format1 has a store of the first release, with a KVK and then an eGK. */
static void first_format(const char *library)
{
    struct ctapi api = load(library);
    struct answer stored;

    open_and_read(&api, 1, 1, &answer);
    configure("format1.ini", "[port 1]\nbackend = mobile\nstore = format1\\store\nkey = format1\\key\n");
    CHECK(api.init(1, 1) == 0 && transfer(&api, 1, 1, REQUEST_ICC, 4, &stored) == 0x9000);
    CHECK(transfer(&api, 1, 0, SELECT_KVK, 11, &stored) == 0x9000 && transfer(&api, 1, 0, READ_KVK, 5, &stored) == 0x6282);
    CHECK(stored.length > answer.length && memcmp(stored.bytes, answer.bytes, answer.length - 2) == 0);
    CHECK(transfer(&api, 1, 0, "\x00\x0E\x00\x00", 4, &stored) == 0x9000 && transfer(&api, 1, 1, EJECT_ICC, 4, &stored) == 0x9000);
    read_card(&api, 1, &stored);
    CHECK(stored.bytes[2] == 0x1F && stored.bytes[3] == 0x8B);
}

int main(int argc, char **argv)
{
    static const struct test tests[] = {
        {"scanner", scanner}, {"private-log", private_log}, {"second-account", second_account},
        {"shared-log", shared_log}, {"variables", variables}, {"first-format", first_format}, {NULL, NULL},
    };

    return run_test(tests, argc, argv);
}
