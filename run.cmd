@echo off
rem The twin of ./run. The py launcher comes first, since a bare "python" may only open the Store.
setlocal
set "python=python"
py -3 -c "" >nul 2>nul && set "python=py -3"
%python% "%~dp0run" %*
exit /b %errorlevel%
