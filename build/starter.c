/*
 * The ctapi.exe at the top of the zip, where a practice looks first. It starts 32-bit\ctapi.exe, which runs on every
 * Windows and lies beside its DLL. It passes its arguments on, and without any it opens the menu.
 */
#include <stdio.h>
#include <wchar.h>
#include <windows.h>

/* Ctrl+C reaches the program too, which decides when both end. */
static BOOL WINAPI leave_to_the_program(DWORD event) { return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT; }

static int fail(DWORD error, int has_own_window)
{
    if (error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND)
        fputs("32-bit\\ctapi.exe fehlt. Entpacken Sie das ganze Archiv, und starten Sie ctapi dort.\n"
              "32-bit\\ctapi.exe is missing. Unpack the whole zip, and start ctapi from there.\n", stderr);
    else
        fprintf(stderr, "Windows startet 32-bit\\ctapi.exe nicht (Fehler %lu). Doppelklicken Sie darauf, um den Grund zu sehen.\n"
                        "Windows does not start 32-bit\\ctapi.exe (error %lu). Double-click it to see why.\n", error, error);
    if (has_own_window)
        getchar(); /* or the window would close before anyone has read it */
    return 1;
}

int main(int argc, char **argv)
{
    enum { LONGEST_PATH = 32768 };
    static const WCHAR below[] = L"\\32-bit\\ctapi.exe";
    static WCHAR program[LONGEST_PATH + ARRAYSIZE(below)], menu[] = L"ctapi menu";
    STARTUPINFOW start = {
        .cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES, .hStdInput = GetStdHandle(STD_INPUT_HANDLE),
        .hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE), .hStdError = GetStdHandle(STD_ERROR_HANDLE),
    };
    PROCESS_INFORMATION process;
    DWORD code;

    (void)argv;
    if (!GetModuleFileNameW(NULL, program, LONGEST_PATH))
        return fail(GetLastError(), argc == 1);
    wcscpy(wcsrchr(program, L'\\'), below);
    SetConsoleCtrlHandler(leave_to_the_program, TRUE);
    if (!CreateProcessW(program, argc == 1 ? menu : GetCommandLineW(), NULL, NULL, TRUE, 0, NULL, NULL, &start, &process) ||
        WaitForSingleObject(process.hProcess, INFINITE) != WAIT_OBJECT_0 || !GetExitCodeProcess(process.hProcess, &code))
        return fail(GetLastError(), argc == 1);
    return (int)code;
}
