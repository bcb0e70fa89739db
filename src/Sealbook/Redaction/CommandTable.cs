namespace Sealbook.Redaction;

/// <summary>
/// Where programs take their secrets. An option whose name says so (<c>--password</c>) needs no row.
/// docs/redaction.md explains how to write one.
/// </summary>
internal static class CommandTable
{
    private const string Rows = """
        // Any program
        -u|-U|--user|--username !mysql*|mariadb* => -p|-P(random)
        // HTTP, files and mail
        curl => -u|-U|--user|--proxy-user(user:) -b(cookie) -E|--cert|--proxy-cert(file:)
        http|https|xh|xhs|httpie => -a(user:?)
        ab => -A|-P(user:)
        hey|wrk|siege|websocat|wscat => -a|--basic-auth(user:)
        lftp => -u|--user(user,)
        ncftp|ncftpget|ncftpput|ncftpls|mount_smbfs|megadl => -p
        swaks => -ap
        sendemail|sendEmail => -xp
        smbclient|smbcacls|smbget|smbtree|rpcclient|winexe|samba-tool|net => -U|--user(user%)
        net use|user !/delete => #2+(guess)
        smbmap|evil-winrm|rdesktop|crackmapexec|nxc|netexec => -p
        xfreerdp|xfreerdp3|wfreerdp => /p:* /gp:*
        cmdkey => /pass:*
        schtasks => /rp|/p
        psexec|PsExec => -p
        plink|pscp|psftp|putty => -pw
        sshpass => -p -p* ~-f|-d|-P wraps
        x11vnc => -storepasswd
        mc|mcli alias set => #4
        mc|mcli config host add => #4
        mc|mcli admin user add => #3
        rclone obscure => #1 stdin
        rclone config create|update|password => named
        s3cmd|ossutil => -k
        // Databases and queues
        mysql|mysqldump|mysqladmin|mysqlimport|mysqlcheck|mysqlshow|mysqlpump|mysqlslap|mysqlbinlog|mysqlsh => -p*
        mariadb|mariadb-dump|mariadb-admin|mariadb-import|mariadb-check|mariabackup|xtrabackup => -p*
        mycli|mydumper|myloader => -p
        mysqladmin|mariadb-admin password => #1
        psql|pg_dump|pg_restore|createuser -W|--password|-P|--pwprompt !-f => stdin(line,guess)
        redis-cli|valkey-cli|keydb-cli|redis-benchmark|iredis => -a -a*
        redis-cli|valkey-cli|keydb-cli auth => #last
        redis-cli|valkey-cli|keydb-cli acl setuser => >*
        ACL setuser => >*
        mongo|mongosh|mongodump|mongorestore|mongoexport|mongoimport|mongostat|mongotop|mongofiles => -p -p*
        sqlcmd|bcp|osql|isql|tsql|mssql-cli|sqsh => -P -P*
        sqlplus|sqlldr|expdp|impdp|exp|imp|rman|dgmgrl|sqlcl|sql|connect|CONNECT|conn => #1+(user/)
        db2 connect using => #1
        sp_addlogin => #2
        sp_password => #1 #2
        cqlsh|cypher-shell|hdbsql|beeline|couchbase-cli|cbq|cbimport|cbexport|surreal => -p
        nodetool => -pw
        vsql => -w
        neo4j-admin set-initial-password|set-default-password => #1
        influx => -t -p
        etcdctl => --user(user:)
        etcdctl user add => #1(user:)
        rabbitmqctl add_user|change_password|authenticate_user => #2 stdin ~-n|-p
        rabbitmqadmin => -p
        mosquitto_pub|mosquitto_sub|mosquitto_rr|mqttx => -P
        mosquitto_passwd -b => #3
        ldapsearch|ldapadd|ldapmodify|ldapdelete|ldapwhoami|ldapcompare|ldapmodrdn|ldappasswd => -w
        ldappasswd => -s|-a
        slappasswd => -s
        // Machines and networks
        sudo -S|--stdin => stdin(line) ~-u|-g|-p wraps
        su|kinit|realm|adcli|openconnect => stdin(line,guess)
        passwd|smbpasswd|vncpasswd|kpasswd|saslpasswd2|grub-mkpasswd-pbkdf2|pdbedit|argon2 => stdin
        chpasswd|chgpasswd => stdin(user:)
        useradd|usermod|groupadd => -p
        mkpasswd => #1 stdin ~-m|-S|-R|-l
        htpasswd -b => #last
        htpasswd -i => stdin
        doveadm pw => -p
        dscl -passwd => #3+
        samba-tool user create|add => #2
        cryptsetup|ssh-add|gocryptfs|encfs|veracrypt => stdin
        zfs load-key => stdin
        ipmitool|racadm|ipmi-sensors => -P
        ipmitool user set password => #2
        racadm|ipmi-sensors|ipmipower => -p
        snmpwalk|snmpget|snmpset|snmpbulkwalk|snmpgetnext|snmptrap|snmptable => -c|-A|-X
        nmcli => named
        wpa_passphrase => #2 stdin
        networksetup -setairportnetwork => #3
        iwconfig key => #1
        tailscale|zerotier-cli => --authkey
        cloudflared service install => #1
        ngrok authtoken|add-authtoken|add-api-key => #1
        ngrok => --basic-auth(user:)
        ConvertTo-SecureString -AsPlainText => #1 -String stdin
        // Keys and archives
        openssl|apksigner => pass:*
        openssl stdin => stdin(line)
        altool|notarytool => -p
        openssl enc|aes*|des*|chacha* => -k|-K
        openssl dgst|sha* => -hmac
        openssl passwd => #1 stdin ~-salt|-in
        ssh-keygen => -N|-P
        gpg|gpg2 --passphrase-fd => stdin(line)
        pk12util => -W|-K
        certutil => -p
        signtool => /p
        zip|unzip|zipcloak => -P
        7z|7za|7zr|7zz|rar|unrar => -p* -hp*
        pdftk user_pw|input_pw|owner_pw => #1
        qpdf --encrypt => #1 #2
        pdftotext|pdfinfo|pdftoppm => -upw|-opw
        security *-generic-password|*-internet-password !find*|delete* => -w
        security *-keychain => -p
        security import|export => -P
        security set-key-partition-list => -k
        // Logins and registries
        login !gcloud|vault|bao => -p
        docker|podman|buildah|nerdctl login => -p*
        login|signin|auth --with-token|--with-api-key|--token-stdin|--stdin => stdin
        --password-stdin|--passphrase-stdin|--token-stdin|--secret-stdin|--stdin-password|--stdinpass => stdin
        vault|bao login => #1+(guess) stdin ~-method|-path|-address
        vault|bao unseal|unwrap|rekey => #1
        vault|bao token lookup|renew|revoke !-accessor => #1(guess)
        bw unlock => #1
        bw login => #2
        bw|op => --session
        op signin => stdin
        doctl|fly|flyctl|vercel|glab|sentry-cli|codecov|codecovcli|argocd|oc => -t(random)
        gitlab-runner register => -r|-t
        snyk auth => #1
        nuget push|delete => -k
        nuget setapikey => #1
        nuget add|update source => -p
        choco apikey|push => -k|--key
        twine|flit|poetry upload|publish|register => -p
        cargo|wandb login => #1(guess) stdin
        gem push => -k(random)
        svn|p4 => -P
        // Secret stores
        secret|secrets set|create|put|add|update|edit|write|store|import|bulk => stdin #2(guess) #1+(name=)
        secret|secrets set*|create*|put*|add|update*|edit|write|store => --value|--body|--data|--plaintext|--string-value
        kubectl|oc create secret => --from-literal(name=) stdin
        secret set => -b
        user-secrets set => #2 stdin ~-p|--id|-c
        doppler|wrangler|sst|encore secret|secrets set|put => #2 ~-p|-c
        secretsmanager => --secret-binary stdin
        ssm put-parameter *SecureString => --value
        put-parameter => --value(named)
        vault|bao kv put|patch => #2+(name=) stdin
        vault|bao write secret*|kv* => #1+(name=) stdin
        consul|etcdctl put => named
        pulumi config|env set --secret => #2 stdin ~-s
        vercel env add|update => stdin --value
        env:set|env:create --secret|--sensitive|secret|sensitive => #2 --value
        secret:create|secrets:set|functions:secrets:set => #2 #1+(name=) --value stdin
        variable|variables set|create|update --masked|-m|--secret|--hidden => #2 --value|-v stdin
        variable|variables set|create|update => --body|-b|--value|-v(named)
        pass|gopass insert => stdin
        secret-tool store => stdin
        keyring set => stdin
        keyctl add => #3
        ansible-vault encrypt_string => #1 stdin ~-n|--vault-id|--vault-password-file
        kubeseal --raw => stdin
        systemd-creds encrypt => stdin
        chamber write => #3 stdin
        credstash put => #2
        conjur variable set => -v
        berglas create|update => #2
        kms encrypt => --plaintext stdin
        Set-Secret => #2 -Secret ~-Name|-Vault
        poetry config http-basic* => #2
        composer config http-basic* => #2
        composer config github-oauth*|gitlab-token*|gitlab-oauth*|bearer* => #1
        bundle config => #1+(user:)
        // A secret name, then its value
        config|configure !get|unset|delete|rm|--get*|--unset* => named
        config|configure set => named
        set|SET|setx|setenv|SetEnv|env:set|config:set|config:system:set|set-env|set-environment|ENV !image => named
        defaults write => named
        plutil|yq|crudini|gsettings|dconf|uci => named
        // Settings files that are written like commands
        requirepass|masterauth|rootpw|bindpw|auth_pass|wpa-psk|wpa-passphrase|rocommunity|rwcommunity => #1
        machine login password => #1
        enable|username secret|password => #last(guess)
        snmp-server community => #1
        stats auth => #1(user:)
        // Browsers
        agent-browser|playwright-cli|browser-use|browse|rodney|playwright fill|type|input => field
        fill => field(guess)
        """;

    // A value in these places names something, although a secret name stands before it.
    private const string EvidenceRows = """
        grep|egrep|fgrep|zgrep|rg|ag|ack|findstr|Select-String => words
        git grep|log => words
        gcloud secrets => --secret
        gcloud => --set-secrets|--update-secrets|--remove-secrets|--clear-secrets
        docker|podman|buildah|nerdctl|buildctl|earthly => --secret
        pulumi|netlify|az => --secret
        kubectl|oc set image => #1+(name=)
        kubectl|oc label => #1+(name=)
        kubectl|oc => -l|--selector(name=) --secret|--secrets|--image-pull-secret|--pull-secret
        """;

    public static CommandRules Secrets => field ??= new CommandRules(Rows);

    public static CommandRules Evidence => field ??= new CommandRules(EvidenceRows);
}
