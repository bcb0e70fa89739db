create table sealbook.logs (
    id bigint generated always as identity primary key,
    name text not null unique,
    -- prune() leaves younger records whole, whatever a writer's settings say.
    protect_for interval not null default '0',
    -- It is a copy, or has moved elsewhere. Writing to it would fork the log.
    frozen boolean not null default false,
    settled_at timestamptz
);

create table sealbook.segments (
    log bigint not null references sealbook.logs on delete cascade,
    number bigint not null,
    -- How often retention has rewritten it.
    version bigint not null default 0,
    closed boolean not null default false,
    primary key (log, number)
);

-- Whole lines, byte for byte as in a file. The key allows each position one successor, so a log cannot fork.
create table sealbook.chunks (
    log bigint not null,
    segment bigint not null,
    start bigint not null,
    first_seq bigint not null,
    lines bytea not null,
    primary key (log, segment, start)
);

create index chunks_by_seq on sealbook.chunks (log, segment, first_seq);

-- What retention is about to swap in.
create table sealbook.staged (like sealbook.chunks, primary key (log, segment, start));

-- Which notifications have been delivered. Both columns are MACs, so a row cannot be made up.
create table sealbook.marks (name bytea primary key, mac bytea not null);

do $$
begin
    alter table sealbook.chunks alter lines set compression lz4;
    alter table sealbook.staged alter lines set compression lz4;
exception when feature_not_supported then
    raise notice 'this server has no lz4, so records get its default compression';
end $$;

create view sealbook.extents as
select l.name, s.log, s.number, s.version, s.closed, coalesce(last.length, 0) as length
from sealbook.logs l
join sealbook.segments s on s.log = l.id
left join lateral (
    select c.start + octet_length(c.lines) as length
    from sealbook.chunks c
    where c.log = s.log and c.segment = s.number
    order by c.start desc
    limit 1
) last on true;

-- Takes a log's commit lock for this session, and describes its newest segment as it stands once the lock is held.
create function sealbook.enter(
    log_name text, lock_key bigint, patience text,
    out log bigint, out number bigint, out version bigint, out closed boolean, out length bigint, out risk text,
    out frozen boolean)
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
    risk := case
        when pg_is_in_recovery() then 'it is a standby; connect to the primary'
        when current_setting('fsync') = 'off' then 'fsync is off; turn it on'
        when current_setting('full_page_writes') = 'off' then 'full_page_writes is off; turn it on'
        when current_setting('synchronous_commit') = 'off' then 'synchronous_commit is off; set it to on'
        when current_setting('synchronous_commit') in ('local', 'remote_write')
            and current_setting('synchronous_standby_names') <> ''
            then 'synchronous_commit does not wait for the standby''s disk; set it to on'
        when (select relpersistence from pg_class where oid = 'sealbook.chunks'::regclass) <> 'p'
            then 'sealbook.chunks is unlogged; set it to logged'
    end;
    if risk is null then
        perform set_config('lock_timeout', patience, true);
        perform pg_advisory_lock(lock_key);
        -- A writer that freezes or is cut off must not hold up the others for ever.
        perform set_config('idle_session_timeout', '30s', false);
        select l.id, l.frozen into log, frozen from sealbook.logs l where l.name = log_name;
        select e.number, e.version, e.closed, e.length into number, version, closed, length
        from sealbook.extents e where e.log = enter.log order by e.number desc limit 1;
    end if;
end $$;

-- Adds lines at the very end of a log, and nowhere else. Position 0 opens the next segment, or the log.
create function sealbook.append(log_name text, segment bigint, start bigint, first_seq bigint, lines bytea) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    log_id bigint := (select l.id from sealbook.logs l where l.name = log_name);
    newest record;
begin
    if log_id is null then
        insert into sealbook.logs (name) values (log_name) returning id into log_id;
    end if;

    select e.number, e.closed, e.length into newest
    from sealbook.extents e where e.log = log_id order by e.number desc limit 1;
    if start = 0 and segment = coalesce(newest.number, 0) + 1 and coalesce(newest.closed, true) then
        insert into sealbook.segments (log, number) values (log_id, segment);
    elsif (segment, start, false) is distinct from (newest.number, newest.length, newest.closed) then
        raise exception 'the log does not end where this commit starts';
    end if;

    insert into sealbook.chunks values (log_id, segment, start, first_seq, lines);
end $$;

create function sealbook.close_segment(log_name text, segment bigint) returns void
language sql security definer set search_path = pg_catalog, pg_temp as $$
    update sealbook.segments s set closed = true
    from sealbook.logs l where l.name = log_name and s.log = l.id and s.number = segment;
$$;

create function sealbook.set_frozen(log_name text, is_frozen boolean) returns void
language sql security definer set search_path = pg_catalog, pg_temp as $$
    update sealbook.logs set frozen = is_frozen where name = log_name;
$$;

-- A commit whose session ended while it waited for a standby is visible, yet may not be there. This waits for it.
create function sealbook.settle(log_name text) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
    if current_setting('synchronous_standby_names') <> '' and not pg_is_in_recovery() then
        update sealbook.logs set settled_at = now() where name = log_name;
    end if;
end $$;

-- The only way for a writer to change a stored record: it swaps a closed segment for its staged form. Every record must
-- keep its place, time and keep mark, and one that is kept or protected may lose nothing but its signature.
create function sealbook.prune(log_id bigint, segment_number bigint, old_version bigint) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
    protected interval := (select protect_for from sealbook.logs where id = log_id);
    unsigned constant text := ',"sig":"[^"]*"\}$';
    refused text;
begin
    update sealbook.segments set version = version + 1
    where log = log_id and number = segment_number and version = old_version and closed;
    if not found then
        raise exception 'segment % is open, or was rewritten meanwhile', segment_number;
    end if;

    -- One statement, so that what is checked is what is stored. The new rows wait under the negative number.
    with incoming as (
        delete from sealbook.staged where log = log_id and segment = segment_number returning *
    ), stored as (
        insert into sealbook.chunks select log, -segment, start, first_seq, lines from incoming
    ), old_lines as (
        select row_number() over (order by c.start, t.n) as place, t.line
        from sealbook.chunks c, string_to_table(encode(c.lines, 'escape'), E'\n') with ordinality t(line, n)
        where c.log = log_id and c.segment = segment_number and t.line <> ''
    ), new_lines as (
        select row_number() over (order by c.start, t.n) as place, t.line
        from incoming c, string_to_table(encode(c.lines, 'escape'), E'\n') with ordinality t(line, n)
        where t.line <> ''
    )
    select min(place) into refused
    from old_lines o full join new_lines n using (place)
    where case
        when o.line is null or n.line is null then true
        when o.line = n.line then false
        when (string_to_array(left(o.line, 100), ','))[1:3] <> (string_to_array(left(n.line, 100), ','))[1:3] then true
        when split_part(o.line, ',', 3) = '"keep":true'
            or (protected > '0' and split_part(o.line, '"', 6)::timestamptz > now() - protected)
            then regexp_replace(o.line, unsigned, '}') <> n.line
        else false
    end;
    if refused is not null then
        raise exception 'retention may not change line % of segment %: it is kept, or younger than the log''s protect_for',
            refused, segment_number;
    end if;

    delete from sealbook.chunks where log = log_id and segment = segment_number;
    update sealbook.chunks set segment = segment_number where log = log_id and segment = -segment_number;
end $$;

revoke all on all functions in schema sealbook from public;
