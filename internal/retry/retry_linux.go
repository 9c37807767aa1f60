package retry

// On Linux, an open file does not block other programs.
var openErrors, changeErrors []error
