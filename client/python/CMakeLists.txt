# Debian's Python looks here for the modules of packages. Elsewhere, install the wheel.
install(DIRECTORY akin DESTINATION lib/python3/dist-packages PATTERN __pycache__ EXCLUDE)
