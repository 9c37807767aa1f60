@echo off
rem Starts the runner that suits this Windows. Without arguments, as after a double click, the window stays open.
setlocal
set "runner=%~dp064-bit\run.exe"
if /i "%PROCESSOR_ARCHITECTURE%%PROCESSOR_ARCHITEW6432%"=="x86" set "runner=%~dp032-bit\run.exe"
set code=2
if exist "%runner%" goto run
echo Unpack the whole zip first, and start this file from there.
echo Entpacken Sie zuerst das ganze Archiv, und starten Sie diese Datei dort.
goto end

:run
"%runner%" %*
set code=%errorlevel%

:end
if "%~1"=="" pause
exit /b %code%
