package retry

// On Linux, an open file stops nobody.
var openErrors, changeErrors []error
