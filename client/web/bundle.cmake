# Bundles the page from FROM into TO. Its packages go under WORK, so the source stays untouched.
file(SHA256 ${FROM}/package-lock.json wanted)
if(NOT EXISTS ${WORK}/node_modules/${wanted})
    file(COPY ${FROM}/package.json ${FROM}/package-lock.json DESTINATION ${WORK})
    execute_process(COMMAND ${NPM} ci --omit=dev --ignore-scripts --no-audit --no-fund --silent
                    WORKING_DIRECTORY ${WORK} RESULT_VARIABLE failed)
    if(failed AND NOT STRICT)
        message(WARNING "npm could not get the page's packages, so akin is built without it")
        return()
    elseif(failed)
        message(FATAL_ERROR "npm could not get the page's packages")
    endif()
    file(TOUCH ${WORK}/node_modules/${wanted})
endif()

set(ENV{NODE_PATH} ${WORK}/node_modules)
execute_process(COMMAND ${WORK}/node_modules/.bin/esbuild ${FROM}/src/akin.ts ${FROM}/src/akin.css
                        --bundle --minify --format=esm --target=es2022 --outdir=${TO}
                        --log-level=warning
                COMMAND_ERROR_IS_FATAL ANY)
file(COPY ${FROM}/src/index.html ${FROM}/src/icon.svg DESTINATION ${TO})
